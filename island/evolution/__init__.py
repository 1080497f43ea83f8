"""One island's NSGA-II, as pure functions of its state. Nothing here knows of clocks, processes or Ray."""
