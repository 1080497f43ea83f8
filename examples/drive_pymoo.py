"""pymoo's NSGA-II on Linefront's decoder. Needs: pip install pymoo"""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import linefront

book = linefront.generate(jobs=30, lines=4, seed=1)
able = book.run_time > 0
able_lines_first = np.argsort(~able, axis=1, kind="stable")


def genomes(keys):
    """Two random keys a job: one sorts it into the order, and the other picks one of the lines that can build it."""
    priority, pick = np.split(keys, 2, axis=-1)
    choice = (pick * able.sum(axis=1)).astype(int)
    return np.argsort(priority), able_lines_first[np.arange(len(book.jobs)), choice]


class Scheduling(Problem):
    def _evaluate(self, keys, out, *args, **kwargs):
        out["F"] = linefront.evaluate(book, *genomes(keys))


found = minimize(Scheduling(n_var=2 * len(book.jobs), n_obj=2, xl=0, xu=0.999), NSGA2(50), ("n_gen", 40), seed=1)
print("Makespan and total tardiness, in hours:", np.unique(found.F, axis=0).round(1), sep="\n")
schedule = linefront.to_schedule(book, *genomes(found.X[0]))
