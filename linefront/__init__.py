"""Linefront: the front of makespan against total tardiness for surface-mount lines."""
