"""`milpwaste distances`: road distances from an OpenStreetMap extract."""
