"""From each table of a book to the arrays of an instance."""
