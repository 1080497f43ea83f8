"""Annealing as an improver: which chains to run. `operators.annealing` has their moves."""
