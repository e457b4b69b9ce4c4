"""The route of `auto` for the bulky waste model."""
