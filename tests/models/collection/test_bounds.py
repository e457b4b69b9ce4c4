"""A wrong bound is the worst fault there is: each bound and each fixing rule is held to a list of all plans."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.sparse import csc_array

import milpwaste as mw
from milpwaste.algorithms import knapsack
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run, SharedState
from milpwaste.models.collection import auto as routes
from milpwaste.models.collection.bounds import branching, relaxation
from milpwaste.models.collection.bounds.ascent import THOROUGH, ascend, first_rewards
from milpwaste.models.collection.bounds.clusters import NOBODY
from milpwaste.models.collection.bounds.column_generation import appraise, tighten
from milpwaste.models.collection.bounds.fixing import bounds_at, keep_routes, site_bounds
from milpwaste.models.collection.bounds.pricing import Tariff, cheapest_clusters, priced
from milpwaste.models.collection.bounds.relaxation import CLOSED, OPEN, evaluate, network_of, new_work, whole_region
from milpwaste.models.collection.bounds.subset_row_cuts import violated
from milpwaste.models.collection.search import searcher as search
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


@st.composite
def scenes(draw):
    """A region with its plans, at rewards near the best or anywhere, and with knapsacks that may be cut short."""
    tables = draw(tiny_tables(most_sources=5))
    instance = mw.from_tables(tables | {"settings": tables["settings"] | {"single_source": True}})
    assume(instance.amount.any())
    network = network_of(instance)._replace(knapsack_steps=draw(st.sampled_from([20_000, 20_000, 1, 3])))
    region = whole_region(instance)._replace(fewest=draw(st.sampled_from([0, 0, 2, 3])))
    plans = [(cost - network.offset, *rest) for cost, *rest in all_plans(instance, region)]
    work = new_work(network)
    assume(plans)
    optimum = min(cost for cost, *_ in plans)
    reward = ascend(network, region, first_rewards(network), work, optimum + 1, THOROUGH, lambda _: False).reward
    noise = np.random.default_rng(draw(st.integers(0, 99))).normal(size=len(reward))
    reward = reward + draw(st.sampled_from([0, 1, 30])) * noise
    return (network, region, reward, work), plans, optimum + draw(st.sampled_from([0.01, 3, 15, 60]))


@MANY
@given(scenes())
def test_no_plan_is_under_the_bound_of_its_sites(scene):
    arguments, plans, _ = scene
    bound, (if_open, if_closed) = evaluate(*arguments), site_bounds(*arguments)
    for cost, _, is_open in plans:
        assert bound <= np.where(is_open, if_open, if_closed).max() <= cost + SLACK


@MANY
@given(scenes())
def test_every_plan_under_the_cutoff_keeps_its_routes(scene):
    arguments, plans, cutoff = scene
    kept = np.zeros(arguments[0].cost.shape, dtype=bool)
    keep_routes(*arguments, cutoff, kept)
    assert all(kept[site, np.arange(len(site))].all() for cost, site, _ in plans if cost < cutoff - SLACK)


@MANY
@given(scenes(), st.sampled_from([2, 6, 1000]), st.integers(0, 99))
def test_tolls_keep_the_bound_and_every_plan_under_the_threshold_is_listed(scene, most, seed):
    (network, region, reward, work), plans, cutoff = scene
    rng, triples = np.random.default_rng(seed), np.array([*itertools.combinations(range(len(reward)), 3)], int)
    tariff = Tariff(reward, triples.reshape(-1, 3), rng.exponential(seed % 3, len(triples)))
    site_value = priced(network, region, tariff, work, rng.normal(0, 30, len(work.value))).site_value
    assert bounds_at(network, region, site_value, tariff.constant, work)[0] <= min(plan[0] for plan in plans) + SLACK

    clusters, threshold = cheapest_clusters(network, region, tariff, site_value, work, cutoff, most)
    listed = {(site, *members[members != NOBODY]) for site, members in zip(*clusters)}
    assert len(listed) == len(clusters.site) <= most
    assert threshold == cutoff or most < 1000
    for cost, site, _ in plans:
        if cost < threshold - SLACK:
            assert {(each, *np.flatnonzero(site == each)) for each in site} <= listed


def test_a_cut_closes_an_odd_cycle():
    """Three sources, and sites that hold two: half of each pair costs 1.5 sites, but a plan needs 2."""
    sites = " / ".join(["id,x,y,fixed_cost,capacity", *(f"S{n},0,0,100,2" for n in range(4))])
    instance = collection("id,x,y,amount / A,0,0,1 / B,0,0,1 / C,0,0,1", sites + " / Dear,0,0,900,3")
    network, region = network_of(instance), whole_region(instance)
    plain = appraise(network, region, np.full(3, 40.0), work := new_work(network))
    triples = violated(csc_array(1 - np.eye(3)), np.full(3, 0.5))
    assert triples.tolist() == [[0, 1, 2]]
    assert 199 < tighten(network, region, plain, work, 250, lambda _: False).bound <= 200 + SLACK


@MANY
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


def test_fixing_does_rule_routes_out():
    instance = mw.generate("collection", size=30, capacity="tight")
    network, region, optimum = network_of(instance), whole_region(instance), mw.solve(instance, gap=0).objective
    work, kept = new_work(network), np.zeros((30, 30), dtype=bool)
    peak = ascend(network, region, first_rewards(network), work, optimum, THOROUGH, lambda _: False)
    keep_routes(network, region, peak.reward, work, optimum + 1, kept)
    assert 0.98 * optimum < peak.bound <= optimum + SLACK
    assert 30 <= kept.sum() < 450


def _find_nothing(*_):
    return math.inf


NO_SEARCH = {(search.Search, "_offer"): _find_nothing}
PATHS = {
    "clusters, a few at a time": {(routes, "SMALL_CLUSTER"): math.inf, (branching, "FIRST_LIST"): 2, **NO_SEARCH},
    "clusters, then the MILP": {(routes, "SMALL_CLUSTER"): math.inf, (branching, "LONGEST_LIST"): 0},
    "sites, to the leaves": {(routes, "SMALL_CLUSTER"): -1, (branching, "FEW_ROUTES"): -1},
    "sites, with no plan": {(routes, "SMALL_CLUSTER"): -1, (branching, "FEW_ROUTES"): -1, **NO_SEARCH},
    "a poor plan, weak knapsacks": {(search.Search, "anneal_level"): _find_nothing, (relaxation, "KNAPSACK_STEPS"): 1},
    "two threads, districts": {(routes, "SMALL_ROUTES"): 0, (search, "DISTRICT_SOURCES"): (1, 2)},
    "the tree races the solver": {(routes, "HEAD_START"): 0},
}


def proven(instance, path):
    """The standing at the end of `auto`, and every bound on the way."""
    bounds = []
    shared = SharedState(lambda changes: bounds.append(changes.get("bound", -math.inf)))
    run = Run(instance, Options(gap=0, threads=2, time_limit=120), shared=shared)
    with pytest.MonkeyPatch.context() as patch:
        for (owner, name), value in ({(routes, "HEAD_START"): 60} | PATHS[path]).items():
            patch.setattr(owner, name, value)
        routes.auto(run)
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
    network = network_of(instance)
    assert 15 < evaluate(network, whole_region(instance), np.zeros(2), new_work(network)) <= 20.6


def test_the_solvers_own_plan_is_not_called_its_start():
    run, _ = proven(mw.example(), "clusters, a few at a time")
    assert run.state.best
    assert run.state.warm_start is None
