"""Heuristics for the collection model."""
