"""Our own heuristic for the municipal model. heuristics/municipal-search.md describes it."""
