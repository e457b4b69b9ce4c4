"""Data that is allowed, but is left unused or probably means something else."""
