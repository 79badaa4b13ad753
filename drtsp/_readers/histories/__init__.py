"""Observations of outages and demand, in every layout."""
