"""What one cell holds: names, numbers, units, dates and shifts. Nothing here knows of files or tables."""
