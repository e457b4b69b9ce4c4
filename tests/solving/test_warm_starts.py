"""A start changes how soon the optimum is proven, and never the optimum."""

import pytest

import milpwaste as mw
from tests.support import assert_optimal

CASES = [
    ("collection", {"size": 34, "capacity": "tight"}, "pfl-g"),
    ("municipal", {"size": 3}, "sa"),
    ("disaster", {"size": 4}, "de"),
]


@pytest.mark.parametrize(("model", "recipe", "published"), CASES)
def test_a_good_and_a_poor_start_end_at_the_cold_optimum(model, recipe, published):
    instance = mw.generate(model, seed=2, **recipe)
    cold = mw.solve(instance, method="milp", gap=0)
    for start, threads in (("search", 1), (published, 2)):
        warm = mw.solve(instance, method="milp", warm_start=start, gap=0, threads=threads)
        assert_optimal(warm, cold.objective)
        assert warm.warm_start.method == start
