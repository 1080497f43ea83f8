"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood, 2014), with its state in an array."""

import numpy as np
from numpy.typing import NDArray

from decode.jit import inlined, signed, unsigned

RandomState = NDArray[np.uint64]
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)


def new_random_state(rng: np.random.Generator) -> RandomState:
    return rng.integers(2**64, size=1, dtype=np.uint64)


@inlined
def _next_bits(rng: RandomState) -> int:
    """32 random bits."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return signed(bits >> np.uint64(32))


@inlined
def below(rng: RandomState, count: int) -> int:
    return unsigned((_next_bits(rng) * count) >> 32)


@inlined
def coin(rng: RandomState) -> bool:
    return _next_bits(rng) < 2**31


@inlined
def fraction(rng: RandomState) -> float:
    """Uniform in (0, 1)."""
    return (_next_bits(rng) + 0.5) / 2**32


@inlined
def exponential(rng: RandomState) -> float:
    return _EXPONENTIAL[_next_bits(rng) >> 22]


@inlined
def mostly_small(rng: RandomState, count: int) -> int:
    """From 0 to `count - 1`, with a long tail."""
    share = _next_bits(rng) >> 18
    return unsigned((count * share * share * share) >> 42)
