"""The plots, one to a function."""
