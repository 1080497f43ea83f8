"""Iterated local search looks for the least tardiness on lines that never wait, by descents with kicks between."""
