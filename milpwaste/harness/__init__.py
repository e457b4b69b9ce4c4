"""Repeated runs, the statistics that compare them, and the papers' experiments."""
