"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood, 2014), with its state in an array."""

import numpy as np
from numpy.typing import NDArray

from decode.jit import inlined, signed, unsigned

Dice = NDArray[np.uint64]
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)


@inlined
def _roll(dice: Dice) -> int:
    """32 random bits."""
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = dice[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return signed(bits >> np.uint64(32))


@inlined
def below(dice: Dice, count: int) -> int:
    return unsigned((_roll(dice) * count) >> 32)


@inlined
def coin(dice: Dice) -> bool:
    return _roll(dice) < 2**31


@inlined
def fraction(dice: Dice) -> float:
    """Uniform in (0, 1)."""
    return (_roll(dice) + 0.5) / 2**32


@inlined
def exponential(dice: Dice) -> float:
    return _EXPONENTIAL[_roll(dice) >> 22]


@inlined
def mostly_small(dice: Dice, count: int) -> int:
    """From 0 to `count - 1`, with a long tail."""
    share = _roll(dice) >> 18
    return unsigned((count * share * share * share) >> 42)
