"""Changing a plan by hand: moving and locking jobs, asking what if, and comparing. The decoder does all the timing."""
