"""Rules that can be restated in the setup and run time tables, so that kernels and bounds need not know them."""

from dataclasses import replace

import numpy as np

from decode import limits
from decode.instance import InputError, Instance
from decode.lots import first_lots
from decode.needs import usable_run_time


def folded(instance: Instance) -> Instance:
    """An instance with the same jobs and schedules. Its kinds may be others."""
    instance, run_time = _with_lot_setups(instance), usable_run_time(instance)
    return instance if np.array_equal(run_time, instance.run_time) else replace(instance, run_time=run_time)


def _with_lot_setups(instance: Instance) -> Instance:
    """A job whose lots would pay a setup between them becomes a kind of its own, which follows itself for nothing."""
    lot_of, count = first_lots(instance), len(instance.kinds)
    repeat = instance.setup.diagonal(axis1=1, axis2=2).max(axis=0)[instance.kind] + instance.job_setup
    pays = (np.bincount(lot_of)[lot_of] > 1) & (repeat > 0)
    if not pays.any():
        return instance
    firsts = np.unique(lot_of[pays])
    total, new = count + len(firsts), count + np.arange(len(firsts))
    if total > limits.MAX_KINDS or len(instance.setup) * total * (total + 1) > limits.MAX_SETUP_CELLS:
        raise InputError(f"{len(firsts):,} jobs in lots have a setup of their own, too many for the setup table")
    like = np.concatenate([np.arange(count), instance.kind[firsts]])
    setup = instance.setup[:, np.append(like, count)][:, :, like]
    setup[:, :, new] += instance.job_setup[firsts]
    setup[:, new, new] = 0
    return replace(
        instance,
        kinds=tuple(map(str, range(total))),
        kind=np.where(pays, count + np.searchsorted(firsts, lot_of), instance.kind),
        setup=setup,
        job_setup=np.where(pays, 0, instance.job_setup),
        mounted=np.where(instance.mounted == count, total, instance.mounted),
        remounted=np.where(instance.remounted == count, total, instance.remounted),
    )
