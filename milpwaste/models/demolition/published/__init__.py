"""The methods and experiments of Xu and Wei (2012)."""
