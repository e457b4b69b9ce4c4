"""Every method against enumeration, on proportions that the paper's instances never have."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.modelling.request import Request
from milpwaste.models.bulky.bounds import recourse
from milpwaste.models.bulky.bounds.tree import DesignTree
from milpwaste.solving.methods import run_method
from tests.lopsided import assert_methods_agree, capacities, distances, hairs, magnitudes
from tests.models.bulky.tiny import PROCEDURES, brute_force, scenarios_of

SHORT = {"harmony": {"memory": 6, "iterations": 10}, "ga": {"population": 6, "generations": 10}}

statuses = st.sampled_from([None] * 12 + ["open", "closed"])
costs = st.one_of(magnitudes, magnitudes, st.just(0))
amounts = st.one_of(magnitudes, magnitudes, st.integers(0, 9))
penalties = st.one_of(st.none(), st.none(), magnitudes, st.sampled_from([1e9, 1e9, 0]))


def names(prefix, most):
    return st.integers(1, most).map(lambda count: [f"{prefix}{n}" for n in range(count)])


@st.composite
def options(draw, site, procedure, scenarios):
    """Its limits are within a hair of what some points have in one of the scenarios."""
    capacity = draw(capacities(draw(st.sampled_from(scenarios))))
    minimum = sum(load for load in draw(st.sampled_from(scenarios)) if draw(st.booleans())) * draw(hairs)
    return {
        "site": site,
        "procedure": procedure,
        "fixed_cost": draw(costs),
        "unit_cost": draw(costs),
        "capacity": capacity,
        "minimum": minimum if draw(st.booleans()) and (capacity is None or minimum <= capacity) else None,
        "status": draw(statuses),
    }


@st.composite
def lopsided_tables(draw):
    points, sites, outlets, scenarios = (draw(names(*tier)) for tier in (("P", 5), ("S", 4), ("O", 3), ("K", 3)))
    procedures = PROCEDURES[: draw(st.integers(1, 2))]
    waste = {name: [[draw(amounts) for _ in points] for _ in scenarios] for name in procedures}
    pairs = [*itertools.product(points, sites), *itertools.product(sites, outlets)]
    return {
        "settings": {
            "model": "bulky",
            "transport_cost": draw(st.sampled_from([1, 0.01, 250])),
            "overflow_penalty": draw(penalties),
            "shortfall_penalty": draw(penalties),
            "penalty_per": draw(st.sampled_from(["unit", "violation"])),
        },
        "points": [{"id": point} for point in points],
        "sites": [{"id": site, "fixed_cost": draw(costs), "status": draw(statuses)} for site in sites],
        "options": [
            draw(options(site, name, waste[name]))
            for site, name in itertools.product(sites, procedures)
            if site == sites[0] or draw(st.integers(0, 4)) < 4
        ],
        "yields": [
            {"procedure": name, "product": product, "share": draw(st.sampled_from([0.5, 1e-6, 0]))}
            for name, product in itertools.product(procedures, ("metal", "wood"))
        ],
        "outlets": [{"id": outlet, "product": draw(st.sampled_from(["metal", "wood"]))} for outlet in outlets],
        "scenarios": [
            {"scenario": scenario, "point": point, "procedure": name, "amount": amount}
            for name in procedures
            for scenario, loads in zip(scenarios, waste[name])
            for point, amount in zip(points, loads)
        ],
        "distances": [
            {"from": a, "to": b, "distance": 3 if (a, b) in (("P0", "S0"), ("S0", "O0")) else draw(distances)}
            for a, b in pairs
        ],
    }


@given(lopsided_tables())
def test_every_method_agrees_with_enumeration(tables):
    assert_methods_agree(mw.from_tables(tables), brute_force(tables, scenarios_of(tables)), SHORT)


@settings(max_examples=12)
@given(lopsided_tables(), st.sampled_from(["auto", "milp", "search", "harmony", "ga"]))
def test_a_single_level_is_sampled_to_the_optimum_of_its_one_scenario(tables, method):
    quantity = {row["procedure"]: row["amount"] for row in tables["scenarios"]}
    amounts = {(row["id"], name): amount for row in tables["points"] for name, amount in quantity.items()}
    optimum = brute_force(tables, [amounts])
    sampled = {name: rows for name, rows in tables.items() if name != "scenarios"} | {
        "levels": [{"id": "usual", "probability": 1}],
        "quantities": [{"level": "usual", "procedure": name, "amount": amount} for name, amount in quantity.items()],
    }
    params = {"samples": 2, "scenarios": 2, "evaluation": 10, "rounds": 1} | SHORT.get(method, {})
    result = mw.solve(mw.from_tables(sampled), method=method, gap=0, params=params)
    if result.plan:
        assert result.objective >= optimum * (1 - 1e-6)
    if method in ("auto", "milp") and optimum == math.inf:
        assert result.status == "infeasible"
    elif method in ("auto", "milp"):
        assert result.details["sampling"]["lower"]["mean"] == pytest.approx(optimum)
        assert result.objective == pytest.approx(optimum)


def two_sites(loads, lengths, near, far, **prices):
    """`near` and `far` are the limits of S and T. `lengths` holds a pair for each point."""
    points, free = [f"P{n}" for n in range(len(loads))], {"capacity": None, "minimum": None, "unit_cost": 0}
    return {
        "settings": {"model": "bulky", "transport_cost": 1, "overflow_penalty": None, "shortfall_penalty": None}
        | prices,
        "points": [{"id": point} for point in points],
        "sites": [{"id": "S"}, {"id": "T"}],
        "options": [
            free | {"site": site, "procedure": "repair", "fixed_cost": 10, "status": "open"} | limits
            for site, limits in (("S", near), ("T", far))
        ],
        "scenarios": [
            {"scenario": "K", "point": point, "procedure": "repair", "amount": amount}
            for point, amount in zip(points, loads)
        ],
        "distances": [
            {"from": point, "to": site, "distance": length}
            for point, pair in zip(points, lengths)
            for site, length in zip("ST", pair)
        ],
    }


TINY_SHORTFALL = two_sites([1e6, 0.1, 5], [(1, 2), (9, 1), (1, 100)], {}, {"minimum": 0.10000003})
"""T lacks a hair, which a split of P0 would supply for nothing. Whole, P2 has to go."""
ONE_DEAR_HAUL = two_sites([0.001, 1e6], [(1e9, None), (1, 1.001)], {"capacity": 1}, {}, overflow_penalty=0.005)
"""P1 saves 0.004 a tonne at T, which is next to nothing beside the haul of P0."""


@pytest.mark.parametrize(("tables", "optimum"), [(TINY_SHORTFALL, 1_000_520.1), (ONE_DEAR_HAUL, 2_001_020)])
def test_the_tree_alone_tells_small_numbers_from_rounding(tables, optimum):
    instance = mw.from_tables(tables)
    assert_methods_agree(instance, optimum, SHORT)
    assert mw.solve(instance, gap=0).bound_by == "branch and bound"


@pytest.mark.parametrize("threads", [1, 2])
def test_the_solver_joins_in_where_the_tree_gets_nowhere(monkeypatch, threads):
    monkeypatch.setattr(DesignTree, "step", lambda *_: None)
    instance, options = mw.from_tables(TINY_SHORTFALL), Options(threads=threads, gap=0, params={"values": "no"})
    run_method(run := Run(instance, options), Request(instance, options))
    assert (run.state.objective, run.state.bound) == pytest.approx((1_000_520.1, 1_000_520.1))
    assert run.state.bound_by == "highs"


def test_a_scenario_that_is_left_to_the_solver_keeps_a_limit_to_a_hair(monkeypatch, solver):
    monkeypatch.setattr(recourse, "NODES_PER_SITE", (0,))
    instance = mw.from_tables(two_sites([6, 4], [(1, 5), (1, 3)], {"capacity": 9.9999998}, {}))
    tree = DesignTree.of(instance)
    tree.grow(Run(instance, Options(solver=solver)), gap=0)
    assert (tree.bound, tree.cost) == pytest.approx((38, 38))
