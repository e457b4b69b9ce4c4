"""A wrong bound is the worst fault there is: each bound and each fixing rule is held to a list of all plans."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.sparse import csc_array, csr_array

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run, SharedState
from milpwaste.models.collection import auto
from milpwaste.models.collection.bounds import cluster_branching, site_branching
from milpwaste.models.collection.bounds import relaxation as relaxation_module
from milpwaste.models.collection.bounds.ascent import AT_ROOT, ascend, first_multipliers
from milpwaste.models.collection.bounds.clusters import NO_SOURCE
from milpwaste.models.collection.bounds.column_generation import new_master
from milpwaste.models.collection.bounds.cuts.rank_one import PARTS, RankOneCuts
from milpwaste.models.collection.bounds.cuts.separation import violated_cuts
from milpwaste.models.collection.bounds.fixing import bounds_at, keep_routes, site_bounds
from milpwaste.models.collection.bounds.pricing import ClusterMultipliers, cheapest_clusters, price_clusters
from milpwaste.models.collection.bounds.relaxation import (
    CLOSED,
    OPEN,
    RegionRelaxation,
    evaluate,
    evaluate_quickly,
    relaxation_of,
)
from milpwaste.models.collection.search import districts, searcher
from tests.models.collection.tiny import tiny_cases, tiny_tables
from tests.support import collection

MANY = settings(max_examples=3 * settings().max_examples)
SLACK = 1e-6


def all_plans(instance, region):
    """(cost, the site of each source that has waste, the open sites) of every plan that splits no source."""
    sites, has_waste = instance.sites, np.flatnonzero(instance.amount)
    amount = instance.amount[has_waste]
    for site in itertools.product(range(len(sites)), repeat=len(has_waste)):
        load = np.bincount(site, amount, len(sites))
        hauls = instance.haul_cost[has_waste, site].sum() + sites.unit_cost @ load
        if math.isinf(hauls) or (load > sites.capacity + 1e-9).any():
            continue
        for is_open in itertools.product(*([True] if each else [False, True] for each in load)):
            is_open = np.array(is_open)
            keeps_status = (
                not ((region.status == OPEN) & ~is_open).any() and not (region.status[is_open] == CLOSED).any()
            )
            if (
                keeps_status
                and region.fewest <= is_open.sum() <= region.most
                and (load >= sites.minimum - 1e-9)[is_open].all()
            ):
                yield hauls + sites.fixed_cost[is_open].sum(), np.array(site), is_open


def root_ascent(relaxation, cutoff):
    return ascend(relaxation, first_multipliers(relaxation.problem), cutoff, AT_ROOT, lambda _: False)


@st.composite
def regions_with_plans(draw):
    """A region with its plans, at multipliers near the best or anywhere, and with knapsacks that may be cut short."""
    tables = draw(tiny_tables(most_sources=5))
    instance = mw.from_tables(tables | {"settings": tables["settings"] | {"single_source": True}})
    assume(instance.amount.any())
    problem, region, workspace = relaxation_of(instance)
    problem = problem._replace(knapsack_steps=draw(st.sampled_from([20_000, 20_000, 1, 3])))
    region = region._replace(fewest=draw(st.sampled_from([0, 0, 2, 3])))
    plans = [(cost - problem.offset, *rest) for cost, *rest in all_plans(instance, region)]
    relaxation = RegionRelaxation(problem, region, workspace)
    assume(plans)
    optimum = min(cost for cost, *_ in plans)
    multipliers = root_ascent(relaxation, optimum + 1)[1].multipliers
    noise = np.random.default_rng(draw(st.integers(0, 99))).normal(size=len(multipliers))
    multipliers = multipliers + draw(st.sampled_from([0, 1, 30])) * noise
    return (relaxation, multipliers), plans, optimum + draw(st.sampled_from([0.01, 3, 15, 60]))


@MANY
@given(regions_with_plans())
def test_no_plan_is_under_the_bound_of_its_sites(case):
    arguments, plans, _ = case
    bound, (if_open, if_closed) = evaluate(*arguments), site_bounds(*arguments)
    for cost, _, is_open in plans:
        assert bound <= np.where(is_open, if_open, if_closed).max() <= cost + SLACK


@MANY
@given(regions_with_plans())
def test_every_plan_under_the_cutoff_keeps_its_routes(case):
    arguments, plans, cutoff = case
    kept = np.zeros(arguments[0].problem.cost.shape, dtype=bool)
    keep_routes(*arguments, cutoff, kept)
    assert all(kept[site, np.arange(len(site))].all() for cost, site, _ in plans if cost < cutoff - SLACK)


@MANY
@given(regions_with_plans(), st.sampled_from([2, 6, 1000]), st.integers(0, 99))
def test_cuts_keep_the_bound_and_every_plan_under_the_threshold_is_listed(case, most, seed):
    (relaxation, multipliers), plans, cutoff = case
    rng = np.random.default_rng(seed)
    cuts = RankOneCuts(csr_array(rng.integers(0, PARTS, (6, len(multipliers)))))
    duals = ClusterMultipliers(multipliers, cuts, rng.exponential(seed % 3, 6))
    ceiling = rng.normal(0, 30, len(relaxation.region.status))
    site_value = price_clusters(relaxation, duals, ceiling, most).site_value
    assert price_clusters(relaxation, duals, ceiling, most, quota=1).site_value == pytest.approx(site_value)
    assert bounds_at(relaxation, site_value, duals.constant)[0] <= min(plan[0] for plan in plans) + SLACK

    clusters, threshold = cheapest_clusters(relaxation, duals, site_value, cutoff, most)
    listed = {(site, *members[members != NO_SOURCE]) for site, members in zip(*clusters)}
    assert len(listed) == len(clusters.site) <= most
    assert threshold == cutoff or most < 1000
    for cost, site, _ in plans:
        if cost < threshold - SLACK:
            assert {(each, *np.flatnonzero(site == each)) for each in site} <= listed


@given(regions_with_plans())
def test_no_round_of_the_master_problem_passes_the_optimum(case):
    (relaxation, multipliers), plans, _ = case
    master, rng = new_master(relaxation, multipliers), np.random.default_rng(0)
    for _ in range(4):
        master.advance(rng)
    assert master.best.bound <= min(plan[0] for plan in plans) + SLACK


@pytest.mark.parametrize(("sources", "capacity"), [(3, 2), (4, 3), (5, 2), (5, 4), (7, 3)])
def test_cuts_round_the_number_of_sites_up(sources, capacity):
    """Without cuts, parts of clusters pay for just sources / capacity sites. The dear site stops plain counting."""
    towns = " / ".join(["id,x,y,amount", *(f"T{n},0,0,1" for n in range(sources))])
    sites = " / ".join(["id,x,y,fixed_cost,capacity", *(f"S{n},0,0,100,{capacity}" for n in range(5))])
    relaxation = relaxation_of(collection(towns, f"{sites} / Dear,0,0,9000,{sources}"))
    master, rng = new_master(relaxation, np.full(sources, 100 / capacity)), np.random.default_rng(0)
    for _ in range(120):
        master.advance(rng)
    optimum, duals = 100 * math.ceil(sources / capacity), master.duals
    assert master.best.bound <= optimum + SLACK
    assert duals.constant + master.site_duals.sum() == pytest.approx(optimum, abs=1)


def test_the_cut_of_an_odd_cycle_is_found_and_whole_shares_break_none():
    pairs, rng = csc_array(1 - np.eye(3)), np.random.default_rng(0)
    cuts = violated_cuts(pairs, np.full(3, 0.5), rng)
    assert (cuts.coefficients(pairs) @ np.full(3, 0.5) - cuts.limits).tolist() == [0.5]
    assert not len(violated_cuts(pairs, np.array([1.0, 0, 0]), rng).limits)


def test_estimating_the_unchosen_sites_leaves_the_bound_as_it_is():
    instance, rng = mw.generate("collection", size=120, sites=40, seed=1), np.random.default_rng(0)
    quick, exact = relaxation_of(instance), relaxation_of(instance)
    multipliers = root_ascent(quick, math.inf)[1].multipliers
    assert (quick.workspace.size == relaxation_module.NOT_PACKED).any()
    for spread in [0.01] * 30 + [0.3, 1] * 5:
        moved = multipliers * (1 + spread * rng.uniform(-1, 1, len(multipliers)))
        assert evaluate_quickly(quick, moved) == pytest.approx(evaluate(exact, moved), rel=1e-12)


def test_fixing_does_rule_routes_out():
    instance = mw.generate("collection", size=30, capacity="tight")
    relaxation, optimum = relaxation_of(instance), mw.solve(instance, gap=0).objective
    kept = np.zeros((30, 30), dtype=bool)
    bound, ascent = root_ascent(relaxation, optimum)
    keep_routes(relaxation, ascent.multipliers, optimum + 1, kept)
    assert 0.98 * optimum < bound <= optimum + SLACK
    assert 30 <= kept.sum() < 450


def _find_nothing(*_):
    return math.inf


def _never(*_):
    return False


NO_SEARCH = {(searcher.CollectionSearch, "_offer"): _find_nothing}
PATHS = {
    "clusters, a few at a time": {(cluster_branching, "FIRST_LIST"): 2, **NO_SEARCH},
    "clusters, then the MILP": {(cluster_branching, "LONGEST_LIST"): 0},
    "clusters, far from a proof": {
        **{(cluster_branching, "MANY_FRACTIONAL"): -1, (cluster_branching, "WIDE_GAP"): 0},
        **{(cluster_branching, "SEARCH_SECONDS"): 0.05, (cluster_branching, "DIVE_PATIENCE"): 0},
    },
    "sites, to the leaves": {(auto, "suits_clusters"): _never, (site_branching, "FEW_ROUTES"): -1},
    "sites, with no plan": {(auto, "suits_clusters"): _never, (site_branching, "FEW_ROUTES"): -1, **NO_SEARCH},
    "a poor plan, weak knapsacks": {
        (searcher.CollectionSearch, "anneal_level"): _find_nothing,
        (relaxation_module, "KNAPSACK_STEPS"): 1,
    },
    "two threads, districts": {(auto, "SMALL_ROUTES"): 0, (searcher, "DISTRICT_SOURCES"): (1, 2)},
    "two threads, dives": {
        **{(auto, "SMALL_ROUTES"): 0, (auto, "suits_clusters"): _never, (site_branching, "FEW_ROUTES"): -1},
        **{(searcher, "DIVED_CLUSTER"): 0, (searcher, "LEAST_TAIL"): 0, (districts, "LEAST_TAIL"): 1},
    },
    "the tree beside the solver": {(auto, "HEAD_START_SECONDS"): 0},
}


def proven(instance, path):
    """The run at the end of `auto`, and every bound on the way."""
    bounds = []
    shared = SharedState(lambda changes: bounds.append(changes.get("bound", -math.inf)))
    run = Run(instance, Options(gap=0, threads=2, time_limit=120), shared=shared)
    with pytest.MonkeyPatch.context() as patch:
        for (owner, name), value in ({(auto, "HEAD_START_SECONDS"): 60} | PATHS[path]).items():
            patch.setattr(owner, name, value)
        auto.auto(run)
    return run, bounds


@pytest.mark.parametrize("path", PATHS)
@given(case=tiny_cases())
def test_auto_meets_brute_force_on_each_path(case, path):
    instance, optimum = case
    assume(not list(instance.obstacles()))
    run, bounds = proven(instance, path)
    assert max(bounds) <= optimum + SLACK * (1 + abs(optimum))
    assert run.best_cost == pytest.approx(optimum, abs=SLACK)
    assert run.state.bound == pytest.approx(optimum, rel=SLACK, abs=SLACK)


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("seed", range(3))
def test_auto_meets_the_plain_milp_where_the_tree_has_work_to_do(seed, path):
    instance = mw.generate("collection", size=14, sites=9, capacity=("tight", "medium", "loose")[seed], seed=seed)
    optimum = mw.solve(instance, method="milp", gap=0).objective
    run, bounds = proven(instance, path)
    assert (run.best_cost, max(bounds)) == pytest.approx((optimum, optimum), rel=1e-8)


def test_a_prohibitive_fixed_cost_does_not_swallow_the_bounds_digits():
    sites = "id,x,y,fixed_cost,capacity / N,0,0,10.3,6 / S,0,0,20.3,9 / T,0,0,10.3,5 / Never,0,0,1e15,30"
    instance = collection("id,x,y,amount / A,0,0,6 / B,0,0,5", sites)
    assert 15 < evaluate(relaxation_of(instance), np.zeros(2)) <= 20.6


def test_the_solvers_own_plan_is_not_called_its_start():
    run, _ = proven(mw.example(), "clusters, a few at a time")
    assert run.state.best
    assert run.state.warm_start is None


@pytest.mark.parametrize(("gap", "left"), [(0.01, 0), (1, 3)])
def test_the_last_units_of_whole_costs_are_closed_unless_a_wider_gap_was_asked_for(gap, left, monkeypatch):
    instance = mw.generate("collection", size=12, seed=1)
    solved, run = mw.solve(instance, method="milp", gap=0), Run(instance, Options(gap=gap, time_limit=120))

    def stop_just_short(run, *_):
        run.offer(solved.plan)
        run.prove(solved.objective - 3, "a test")

    monkeypatch.setattr(auto, "_solve_small", stop_just_short)
    monkeypatch.setattr(auto, "LAST_UNITS_SECONDS", 120)
    auto.auto(run)
    assert run.state.bound == pytest.approx(solved.objective - left, abs=1e-3)
