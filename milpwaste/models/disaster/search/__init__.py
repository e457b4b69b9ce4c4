"""Heuristics for the disaster model."""
