"""One folder a model. docs/architecture.md says what each file of a folder holds."""

NAMES = ("collection", "municipal", "disaster", "demolition", "bulky", "network")
"""The one place where the models are named. All else finds a model's files through `core.catalogue`."""
