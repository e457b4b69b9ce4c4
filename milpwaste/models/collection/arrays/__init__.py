"""Array forms of the collection model that several methods share."""
