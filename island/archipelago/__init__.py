"""Running many islands: migration, the coordinator, the Ray and inline backends, and checkpoints."""
