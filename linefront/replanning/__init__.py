"""Planning again after the book has changed, with the work in hand left alone."""

MOVE_COST = 8.0
"""Hours, by default. It is high because a job's kit is already staged at its line."""
