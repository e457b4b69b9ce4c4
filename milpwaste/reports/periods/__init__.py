"""The reports of a model with periods, whose tiers are technologies."""
