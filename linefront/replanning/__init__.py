"""Planning again after the book has changed, with the work in hand left alone."""
