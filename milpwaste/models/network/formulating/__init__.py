"""The parts of the Pyomo model. formulation.py puts them together."""
