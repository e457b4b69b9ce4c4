"""Lower bounds, and the variable fixing that they justify. docs/bounds.md says why each is valid."""
