"""The published metaheuristics, each written once. An engine knows no problem, and yields a `Step` as it goes."""
