"""Lower bounds for disaster. docs/bounds/disaster.md says why they hold."""
