"""Each model as a Pyomo MILP, and the way between its variables and a plan."""
