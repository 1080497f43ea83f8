"""A search for books in which resources hold the jobs back, and not lines: gaps are filled, and plans justified."""
