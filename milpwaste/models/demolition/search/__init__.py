"""Our own heuristic for the demolition model. heuristics/demolition-search.md describes it."""
