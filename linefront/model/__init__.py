"""Results, settings and units as values: no file, no screen, and no import from above."""
