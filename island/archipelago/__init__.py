"""This package runs many islands: it has migration, the coordinator, the Ray and inline backends, and checkpoints."""
