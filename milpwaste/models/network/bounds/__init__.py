"""Lower bounds for network. docs/bounds/network.md says why they hold."""
