"""NSGA-II islands: one island's loop, migration, the Ray and inline backends, and checkpoints."""
