"""Worst points of the balls, and the methods that generate them."""
