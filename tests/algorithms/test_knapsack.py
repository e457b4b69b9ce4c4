import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from milpwaste.algorithms import knapsack

SLACK = 1e-6


@settings(max_examples=3 * settings().max_examples)
@given(st.lists(st.tuples(st.floats(0.1, 50), st.floats(0.1, 9)), max_size=9), st.floats(0, 25), st.integers(1, 40))
def test_a_knapsack_is_exact_or_errs_upwards(items, capacity, steps):
    packings = (chosen for size in range(len(items) + 1) for chosen in itertools.combinations(items, size))
    profits = [(sum(p for p, _ in chosen), sum(w for _, w in chosen)) for chosen in packings]
    least, most = (max(p for p, w in profits if w <= capacity * (1 + margin)) for margin in (-1e-9, 1e-9))
    sack = knapsack.new_sack(len(items))
    for position, (profit, weight) in enumerate(items):
        knapsack.put(sack, position, position, profit, weight)
    knapsack.sort(sack, len(items))
    assert least - SLACK <= knapsack.pack_whole(sack, len(items), capacity, 10_000) <= most + SLACK
    assert knapsack.pack_whole(sack, len(items), capacity, steps) >= least - SLACK

    for most_steps, highest in ((10_000, most + SLACK), (steps, math.inf), (0, math.inf)):
        for position, (profit, weight) in enumerate(items):
            knapsack.put(sack, position, position, profit, weight)
        found, _ = knapsack.pack_unsorted(sack, len(items), capacity, most_steps)
        assert least - SLACK <= found <= highest
        assert sack.share @ sack.profit == pytest.approx(found)
        assert sack.share @ sack.weight <= capacity + SLACK


@pytest.mark.parametrize("spread", [0.0, 0.02, 1.0])
def test_the_core_loses_nothing_against_dynamic_programming(spread):
    rng = np.random.default_rng(0)
    for _ in range(50):
        weight, capacity = rng.integers(5, 36, 60), int(rng.integers(20, 400))
        profit, best, sack = weight * (1 + spread * rng.random(60)), np.zeros(capacity + 1), knapsack.new_sack(60)
        for position in range(60):
            knapsack.put(sack, position, position, profit[position], float(weight[position]))
            best[weight[position] :] = np.maximum(
                best[weight[position] :], best[: -weight[position]] + profit[position]
            )
        assert knapsack.pack_unsorted(sack, 60, float(capacity), 10**7)[0] == pytest.approx(best[-1])
