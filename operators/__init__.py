"""Genomes in, genomes out: construction, selection, crossover, mutation, local search and ranking."""
