"""A longest increasing subsequence tells which jobs keep their order between two sequences."""

from bisect import bisect_left


def longest_increasing(values: list[int]) -> list[int]:
    """Return the positions of a longest increasing subsequence, last first."""
    least_ends: list[int] = []
    levels = []
    for value in values:
        level = bisect_left(least_ends, value)
        least_ends[level : level + 1] = [value]
        levels.append(level)
    positions: list[int] = []
    for position in reversed(range(len(values))):
        if levels[position] == len(least_ends) - 1 - len(positions):
            positions.append(position)
    return positions
