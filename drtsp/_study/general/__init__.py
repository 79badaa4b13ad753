"""A Pyomo model or SMPS files as a problem for a study."""
