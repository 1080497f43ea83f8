"""Sharing an island's budget among its improvers, by what each has lately gained.

The budget is spent in rounds. First each improver has a short trial, and then the one that gained fastest in its
latest turn leads for a long one. Turns are long because a cooling gains nothing until near its end.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import moocore
import numpy as np

from island.evolution.improvers.registry import IMPROVERS
from island.evolution.parameters import IN_FOCUS, SearchOptions
from operators.population import Population

TRUST = 3
"""A leader that is chosen again gets a turn this much longer."""
CORNER = 1.1
"""Hypervolume is measured up to this multiple of the front's worst values."""


@dataclass(frozen=True)
class Account:
    """An improver's latest turn."""

    began: float = 0.0
    until: float = 0.0
    """The progress at which the turn began, and that at which it ends."""
    generations: int = 0
    gain: float = 0.0
    leads: bool = False
    awaits_trial: bool = True

    @property
    def rate(self) -> float:
        return self.gain / max(self.generations, 1)


def turn_at(accounts: Mapping[str, Account], progress: float) -> tuple[str, dict[str, Account]]:
    """The improver to run at this progress, and the accounts with its turn begun."""
    for name, account in accounts.items():
        if account.began <= progress < account.until:
            return name, dict(accounts)
    if len(accounts) == 1:
        return next(iter(accounts)), dict.fromkeys(accounts, Account(progress, 1.0))
    for name, account in accounts.items():
        if account.awaits_trial:
            return name, {**accounts, name: _begun(progress, IMPROVERS[name].trial_span, leads=False)}
    leader = _fastest(accounts)
    waiting = {name: replace(account, leads=False, awaits_trial=True) for name, account in accounts.items()}
    span = IMPROVERS[leader].lead_span * (TRUST if accounts[leader].leads else 1)
    return leader, waiting | {leader: _begun(progress, span, leads=True)}


def credited(account: Account, options: SearchOptions, before: Population, after: Population) -> Account:
    """The account after a generation that turned the archive `before` into `after`."""
    return replace(account, generations=account.generations + 1, gain=account.gain + _gain(options, before, after))


def _begun(progress: float, span: float, leads: bool) -> Account:
    return Account(progress, min(progress + span, 1.0), leads=leads, awaits_trial=False)


def _fastest(accounts: Mapping[str, Account]) -> str:
    """Where none gains, the leader stays."""
    rates = {name: account.rate for name, account in accounts.items()}
    if not any(account.leads for account in accounts.values()):
        # The very first turn had only the starts to beat, which any improver does with ease.
        rates[next(iter(rates))] = 0.0
    return max(rates, key=lambda name: (rates[name], accounts[name].leads))


def _gain(options: SearchOptions, before: Population, after: Population) -> float:
    """The share by which the violation fell, or else by which the hypervolume of the objectives in focus grew."""
    if before.violations[0]:
        return float(1 - after.violations[0] / before.violations[0])
    if np.array_equal(before.scores, after.scores):
        return 0.0
    is_in_focus = np.isin(np.arange(before.objectives.shape[1]), IN_FOCUS[options.focus])
    old, new = (front.objectives * is_in_focus for front in (before, after))
    corner = CORNER * (old.max(axis=0) if is_in_focus.all() else old.min(axis=0)) + 1
    return max(0.0, moocore.hypervolume(new, ref=corner) / moocore.hypervolume(old, ref=corner) - 1)
