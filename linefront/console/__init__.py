"""What a terminal shows: progress and the closing table."""
