"""Collection's own routes, in which the search, the bounds and the solver work together."""
