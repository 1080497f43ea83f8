"""Order books: read from files, built in code, or generated."""
