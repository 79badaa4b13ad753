"""Facility location as a problem for a study."""
