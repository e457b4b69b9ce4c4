"""What the Pyomo formulations share, and the way from a Pyomo model to arrays and files."""
