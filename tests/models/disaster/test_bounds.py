"""Each bound and fixing rule, held to the optimum by brute force."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.disaster import auto
from milpwaste.models.disaster.arrays.flows import DebrisFlowModel, RuleLevel
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import all_routes, cheapest_paths
from milpwaste.models.disaster.arrays.shipments import shipments_of
from milpwaste.models.disaster.bounds import proofs
from milpwaste.models.disaster.bounds.fixing import surviving_routes
from milpwaste.models.disaster.bounds.lagrangian import DisasterLagrangian, evaluate
from milpwaste.models.disaster.bounds.relaxation import relaxed, solved_root
from milpwaste.models.disaster.search import method as search
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import Job, Termination
from tests.models.disaster.tiny import tiny_cases

SLACK = 1e-5
seeds = st.integers(0, 1000)


def least_cost(model):
    bounds = []
    outcome = run_solver("highs", Job(model.builder.program(), 30, on_bound=bounds.append))
    return math.inf if outcome is Termination.INFEASIBLE else bounds[-1]


def random_multipliers(graph, rng):
    return rng.exponential(rng.choice([0.5, 5, 30]), graph.facility_count) * rng.integers(0, 2, graph.facility_count)


def solved(instance, **options):
    run = Run(instance, Options(gap=0, **options))
    if not run.is_obstructed():
        auto.auto(run)
    return run


@given(case=tiny_cases(), seed=seeds)
def test_any_multipliers_give_a_bound(case, seed):
    instance, optimum = case
    graph = DebrisGraph(instance)
    multipliers = random_multipliers(graph, np.random.default_rng(seed))
    assert evaluate(graph, multipliers, np.zeros(graph.facility_count), np.zeros(0)) <= optimum + SLACK
    first, raised = (DisasterLagrangian(Run(instance, Options()), graph, count).bound for count in (0, 30))
    assert first <= raised <= optimum + SLACK


def test_the_ascent_closes_most_of_the_gap_to_the_linear_relaxation():
    instance = mw.generate("disaster", size=10, seed=1)
    graph = DebrisGraph(instance)
    first, raised = (DisasterLagrangian(Run(instance, Options()), graph, count) for count in (0, 300))
    linear = solved_root(graph, raised.prices, graph.facility_count, RuleLevel.LOOSE, 30).bound
    assert linear - raised.bound < 0.2 * (linear - first.bound)


@given(case=tiny_cases())
def test_the_levels_rise_to_the_optimum(case):
    instance, optimum = case
    graph = DebrisGraph(instance)
    costs = [least_cost(DebrisFlowModel(graph, all_routes(graph), level)) for level in RuleLevel]
    assert all(lower <= higher + SLACK for lower, higher in pairwise(costs))
    assert costs[-1] == pytest.approx(optimum, abs=SLACK)


@given(case=tiny_cases(), seed=seeds, level=st.sampled_from([RuleLevel.LOOSE, RuleLevel.SPLIT, RuleLevel.STREAMS]))
def test_the_bypass_stands_in_for_any_missing_routes_at_any_prices(case, seed, level):
    instance, optimum = case
    graph, rng = DebrisGraph(instance), np.random.default_rng(seed)
    everything, (prices, _) = all_routes(graph), cheapest_paths(graph, random_multipliers(graph, rng))
    core = everything.only(rng.random(len(everything.sender)) < 0.5)
    assert least_cost(relaxed(graph, core, prices, level)) <= optimum + SLACK
    assert solved_root(graph, prices, 0, level, 30).bound <= optimum + SLACK


@given(case=tiny_cases())
def test_fixing_keeps_an_optimal_plan(case):
    instance, optimum = case
    graph = DebrisGraph(instance)
    kept = surviving_routes(graph, optimum, 30)
    assert least_cost(DebrisFlowModel(graph, kept, RuleLevel.WHOLE)) == pytest.approx(optimum, abs=SLACK)


def test_fixing_drops_routes_but_none_of_the_optimum():
    instance = mw.generate("disaster", size=3, seed=1)
    best, graph = mw.solve(instance, method="milp", gap=0), DebrisGraph(instance)
    kept = surviving_routes(graph, best.objective, 30)
    assert len(kept.sender) < len(all_routes(graph).sender)
    assert np.isin(shipments_of(graph, best.plan).routes.keys(graph), kept.keys(graph)).all()


@settings(max_examples=settings().max_examples // 2)
@given(case=tiny_cases(), threads=st.sampled_from([1, 2]), with_programs=st.booleans())
def test_auto_is_exact_on_the_paths_of_large_instances(case, threads, with_programs):
    instance, optimum = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(auto, "SMALL_ROUTES", 0)
        patch.setattr(proofs, "SPARE_ROUTES", 0)
        for name, value in {"SPARE_ROUTES": 0, "FEW_SENDERS": 0, "MOST_CHOICES": 0}.items():
            patch.setattr(search, name, value)
        if not with_programs:
            patch.setattr(search, "MOST_SENDERS", 0)
        run = solved(instance, threads=threads)
    assert run.best_cost == pytest.approx(optimum, abs=SLACK)
    assert run.state.bound == pytest.approx(optimum, abs=SLACK)
    assert not run.state.messages or math.isinf(optimum)


def test_without_a_solver_there_is_still_a_plan_and_a_bound(monkeypatch):
    instance = mw.generate("disaster", size=4, seed=1)
    optimum = mw.solve(instance, method="milp", gap=0).objective
    for module, name in ((auto, "SMALL_ROUTES"), (auto, "MOST_ROUTES"), (search, "MOST_SENDERS")):
        monkeypatch.setattr(module, name, 0)
    run = Run(instance, Options(gap=40))
    auto.auto(run)
    assert 0.7 * optimum < run.state.bound <= optimum <= run.best_cost * (1 + 1e-9) < 1.5 * optimum
