"""The beam search, against a list of all assignments."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from milpwaste.models.collection.search.beam import Assignment, beam_search


def tiny(rng, unit):
    """Amounts are whole numbers of the unit. Some routes are missing, and the sites may be too small."""
    sites, sources = rng.integers(1, 4), rng.integers(1, 8)
    amount, cost = unit * rng.integers(1, 20, sources), rng.integers(1, 12, (sites, sources)) * 1.0
    is_missing = rng.random(cost.shape) < 0.2
    is_missing[rng.integers(sites, size=sources), np.arange(sources)] = False
    capacity = rng.dirichlet(np.full(sites, 5)) * amount.sum() * rng.uniform(1, 1.6)
    return Assignment(np.where(is_missing, np.inf, cost), amount, capacity)


def cost_of(problem, site):
    fits = (np.bincount(site, problem.amount, len(problem.capacity)) <= problem.capacity).all()
    return problem.cost[site, np.arange(len(site))].sum() if fits else np.inf


def cheapest(problem):
    sites, sources = problem.cost.shape
    return min(cost_of(problem, np.array(site)) for site in itertools.product(range(sites), repeat=sources))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(seed=st.integers(0, 10**6), unit=st.sampled_from([1.0, 0.125, 4096.0]))
def test_a_wide_beam_finds_the_optimum_at_any_multipliers_and_nothing_under_it(seed, unit):
    rng = np.random.default_rng(seed)
    problem = tiny(rng, unit)
    multipliers, optimum = rng.uniform(-5, 20, len(problem.amount)), cheapest(problem)
    found = beam_search(problem, multipliers, optimum + 3, 3000, rng)
    assert found is None if optimum == np.inf else cost_of(problem, found) == optimum
    assert beam_search(problem, multipliers, optimum - 0.5, 3000, rng) is None


@settings(max_examples=150, derandomize=True, deadline=None)
@given(seed=st.integers(0, 10**6), width=st.integers(1, 4))
def test_what_a_narrow_beam_finds_fits_and_is_under_the_cutoff(seed, width):
    rng = np.random.default_rng(seed)
    problem = tiny(rng, 0.37)
    found = beam_search(problem, np.full(len(problem.amount), 8.0), 30.5, width, rng)
    assert found is None or cost_of(problem, found) < 30.5


def test_one_partial_assignment_is_enough_where_the_multipliers_look_ahead():
    """The first source is cheaper at the small site, but the second needs that site more."""
    problem = Assignment(np.array([[1.0, 1.0], [2.0, 9.0]]), np.array([5.0, 5.0]), np.array([5.0, 10.0]))
    rng = np.random.default_rng(0)
    assert beam_search(problem, np.array([2.0, 5.0]), np.inf, 1, rng).tolist() == [1, 0]
    assert beam_search(problem, np.zeros(2), np.inf, 1, rng).tolist() == [0, 1]


@pytest.mark.parametrize(("room", "cutoff", "is_found"), [(0.0, 1.0, True), (-1.0, 1.0, False), (1.0, 0.0, False)])
def test_with_no_source_left_only_the_room_and_the_cutoff_count(room, cutoff, is_found):
    problem = Assignment(np.empty((1, 0)), np.empty(0), np.array([room]))
    assert (beam_search(problem, np.empty(0), cutoff, 5, np.random.default_rng(0)) is not None) == is_found
