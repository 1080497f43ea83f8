"""Lower bounds on the whole front, by column generation. docs/exact.md has the method."""
