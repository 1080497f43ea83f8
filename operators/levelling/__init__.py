"""Levelling is a local search for makespan alone, on books whose lines run their jobs back to back."""
