"""The exact solver's defaults, which can be read without OR-Tools."""

TIME_LIMIT = 60.0
WORKERS = 8
"""Even on fewer CPUs: with fewer workers, CP-SAT leaves out some of its strategies."""
