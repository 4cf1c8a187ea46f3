"""From a path to grids of cells: one reader for each kind of file."""
