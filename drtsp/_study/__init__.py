"""A config's grid of cells: running them, and the statistics of their results."""
