"""The files of a GIS, as tables."""
