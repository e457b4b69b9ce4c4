"""Lower bounds for the demolition model. docs/bounds/demolition.md says why they hold."""
