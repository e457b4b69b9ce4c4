"""Solving a user's own Pyomo model: ours, with constraints, variables or an objective of theirs."""
