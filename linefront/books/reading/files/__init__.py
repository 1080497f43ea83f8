"""From a file of any format to grids of cells. Nothing here knows what the cells mean."""
