"""`search` and `auto` for disaster."""
