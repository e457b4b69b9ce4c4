"""Data that no generator draws, and what every method owes on it. Each model's test_lopsided.py builds on this."""

import math

import pytest
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.modelling.definition import model_named

NO_ROAD = 1e9

magnitudes = st.builds(lambda digits, order: digits * 10.0**order / 10, st.integers(10, 99), st.integers(-1, 5))
"""Amounts or costs that differ by six orders."""

distances = st.one_of(*[st.integers(0, 100)] * 4, st.none(), st.just(NO_ROAD))
"""None is a missing route."""

hairs = st.sampled_from([1.0, 1 - 3e-7, 1 + 3e-7, 1 - 2e-8, 1 - 1e-5])


@st.composite
def capacities(draw, loads):
    """None, or ample, or within a hair of the sum of some of these loads."""
    chosen = sum(load for load in loads if draw(st.booleans())) or sum(loads)
    return draw(st.sampled_from([None, 2 * sum(loads), chosen * draw(hairs), chosen * draw(hairs)]))


def assert_methods_agree(instance, optimum, params=None, rel=1e-6):
    """`optimum` is from brute force, and infinite if there is no plan. `params` shortens each published method."""
    slack = rel * abs(optimum) + 1e-9
    for method, threads in (("milp", 1), ("auto", 1), ("auto", 2)):
        result = mw.solve(instance, method=method, threads=threads, gap=0, time_limit=30)
        if math.isinf(optimum):
            assert (result.status, result.plan) == ("infeasible", None), (method, threads, result.messages)
        else:
            assert result.status == "optimal", (method, threads, result.messages)
            assert result.objective == pytest.approx(optimum, abs=slack), (method, threads)
            assert result.bound <= optimum + slack, (method, threads)
            assert not mw.check(instance, result).warnings
    for method in ("search", *model_named(instance.model).published):
        result = mw.solve(instance, method=method, threads=1, time_limit=30, params=(params or {}).get(method))
        if math.isinf(optimum):
            assert result.plan is None, method
        elif result.plan is None:  # a paper's method may find none, but must say so
            assert (method != "search", result.status, bool(result.messages)) == (True, "unknown", True), method
        else:
            assert result.objective >= optimum - slack, method
