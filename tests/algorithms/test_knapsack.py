import itertools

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
