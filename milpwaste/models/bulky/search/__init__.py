"""Heuristics for the bulky waste model."""
