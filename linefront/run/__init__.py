"""One run, from a valid instance to a saved and tracked result."""
