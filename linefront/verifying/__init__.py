"""Judging the schedules in a file against an order book."""
