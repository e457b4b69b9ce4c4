"""Heuristics for the municipal model."""
