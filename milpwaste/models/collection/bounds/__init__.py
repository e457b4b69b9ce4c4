"""Bounds for the collection model."""
