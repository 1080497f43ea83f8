"""Jitted local search: simulated annealing on a schedule that is re-timed only where a move changes it."""
