"""The tree on a knapsack, against brute force."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from milpwaste.algorithms.tree_search import SearchTree


class Recorder:
    """As much of a run as the tree uses."""

    should_stop = False

    def __init__(self):
        self.costs, self.bounds = [math.inf], []

    @property
    def best_cost(self):
        return min(self.costs)

    def prove(self, bound, by):
        self.bounds.append(bound)


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=1, max_size=7), st.integers(1, 3))
def test_the_bound_holds_at_every_moment_and_ends_at_the_optimum(items, threads):
    def totals(chosen):
        return [sum(item[part] for item, taken in zip(items, chosen) if taken) for part in (0, 1)]

    def expand(_, chosen):
        cost, size = totals(chosen)
        if size >= 12:
            run.costs.append(cost)
        elif len(chosen) < len(items):
            yield from ((totals(child)[0], child) for child in ((*chosen, 0), (*chosen, 1)))

    packings = map(totals, itertools.product((0, 1), repeat=len(items)))
    optimum = min((cost for cost, size in packings if size >= 12), default=math.inf)
    run, tree = Recorder(), SearchTree()
    tree.add(0, ())
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda _: tree.grow(run, expand, "a test"), range(threads)))
    assert run.best_cost == max(run.bounds) == optimum


def test_a_node_that_fails_to_expand_still_holds_the_bound_down():
    tree = SearchTree()
    tree.add(3, "lost")
    tree.add(8, "other")
    with pytest.raises(ZeroDivisionError), tree.expanding():
        _ = 1 / 0
    assert (tree.bound, tree.nodes()) == (3, ["other"])
