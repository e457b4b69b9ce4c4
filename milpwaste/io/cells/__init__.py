"""Cells and headings as people write them, and the faults found in reading them."""
