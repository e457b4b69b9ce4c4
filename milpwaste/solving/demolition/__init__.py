"""The exact methods of the demolition model."""
