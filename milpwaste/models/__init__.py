"""One module a model, each with a `MODEL` that names its formulation and its methods."""
