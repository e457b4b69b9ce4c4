"""The costs that Xu and Wei (2012) print in Table 3. Each pair is the best and the worst of ten runs."""

FUZZY_RANDOM_COSTS = {"ipso": (11_246_112, 12_936_946), "pso": (11_856_363, 14_007_758)}
FUZZY_ONLY_COSTS = (13_435_382, 14_546_864)
"""Of IPSO."""
