"""One branch-and-cut engine, and the recourse functions that the models plug into it."""
