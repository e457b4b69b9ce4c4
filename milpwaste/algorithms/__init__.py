"""Searches for good plans. The engines know no problem; each model has its moves and decoders."""
