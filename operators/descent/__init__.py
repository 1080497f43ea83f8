"""Jitted local search for the least tardiness on lines that never wait: descents, with a kick between them."""
