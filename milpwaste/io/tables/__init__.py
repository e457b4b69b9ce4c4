"""Finding a table among a container's rows, and reading it as its model declares."""
