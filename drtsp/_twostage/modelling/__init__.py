"""Turn a user's Pyomo model and declarations into the standard form."""
