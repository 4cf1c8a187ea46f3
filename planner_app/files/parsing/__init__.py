"""From a grid of cells to a table of names, numbers and dates."""
