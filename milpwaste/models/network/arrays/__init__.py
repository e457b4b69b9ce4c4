"""A network study as arrays, for the search and the bounds."""
