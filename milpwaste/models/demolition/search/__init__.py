"""Heuristics for the demolition model."""
