"""The model as arrays, which the search and the bounds work on."""
