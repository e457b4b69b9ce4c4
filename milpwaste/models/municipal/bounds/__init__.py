"""Branch and cut for municipal. docs/bounds/municipal.md says why its bounds hold."""
