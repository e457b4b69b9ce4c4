"""The containers that hold tables. Each module has `read` and `write`."""
