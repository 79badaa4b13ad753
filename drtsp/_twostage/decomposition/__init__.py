"""The L-shaped method, for problems whose recourse is one linear program for each scenario."""
