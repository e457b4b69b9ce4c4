"""The registry of models and methods, the route that each takes, and the process that keeps the deadline."""
