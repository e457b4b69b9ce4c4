"""Tables in and out, distances, examples and generators."""
