"""Orders that are cut into lots."""

import numpy as np

from decode.instance import Ints
from decode.limits import MAX_JOBS, MAX_LOTS
from decode.lots import lot_quantities
from linefront.books.reading.tables.orders import Jobs
from linefront.books.reading.tables.paces import Share
from linefront.books.reading.tables.run_times import RunTimes


def read_lots(jobs: Jobs) -> Ints:
    """[job] -> how many."""
    table = jobs.table
    lots, quantity = table.counts("Lots", blank=1, most=MAX_LOTS).clip(1), table.counts("WO_Qty", blank=0)
    for job in np.flatnonzero((lots > quantity) & (quantity > 0)).tolist():
        table.fault(job, "Lots", f"job {jobs.names[job]} has {quantity[job]} boards, too few for {lots[job]} lots")
    if lots.sum() > MAX_JOBS:  # Tables with a row for each lot could fill the memory before they were refused.
        cause = f"with their lots there are {lots.sum():,} jobs; the limit is {MAX_JOBS:,}, which this row passes"
        table.fault(int(np.argmax(lots.cumsum() > MAX_JOBS)), "Lots", cause)
    return lots


def lot_run_times(jobs: Jobs, run_times: RunTimes, lots: Ints) -> Ints:
    """[lot, line], each as if it were an order of its own. A job's lots have at most two sizes."""
    quantity = jobs.table.counts("WO_Qty", blank=0)
    whole = np.where(quantity > 0, quantity, lots)
    smaller, larger = (run_times.read(jobs, Share(boards, whole)) for boards in (whole // lots, -(-whole // lots)))
    job = np.repeat(np.arange(len(lots)), lots)
    return np.where((lot_quantities(whole, lots) > (whole // lots)[job])[:, None], larger[job], smaller[job])
