"""Who pays what: a checked plan's cost, by flow, by facility and by source. docs/shares.md states the rule."""
