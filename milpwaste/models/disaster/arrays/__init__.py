"""The model as a graph of arrays, which the search and the bounds work on."""
