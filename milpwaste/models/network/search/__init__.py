"""Our own heuristic for the network model."""
