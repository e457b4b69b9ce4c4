"""`import --locate`: coordinates for the names of towns, from GeoNames."""
