"""Lower bounds, and the variable fixing that they justify. docs/bounds/ says why each is valid."""
