"""Tabu search for the makespan of routed books. Its moves shift one operation of a critical path."""
