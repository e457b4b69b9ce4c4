"""Instances, plans and results, from and to files."""
