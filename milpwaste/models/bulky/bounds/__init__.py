"""Lower bounds for the bulky waste model. docs/bounds/bulky.md says why they hold."""
