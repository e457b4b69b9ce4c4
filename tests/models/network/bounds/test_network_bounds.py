"""The relaxation and its tree against brute force, on draws with targets, extensions, minimums and negative costs."""

import functools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.plans import design_of
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.ascent import Effort
from milpwaste.models.network.bounds.counts import counts_of
from milpwaste.models.network.bounds.dive import Dives
from milpwaste.models.network.bounds.nodes import AT_LEAST, AT_MOST, CountLimit, NodeSolver
from milpwaste.models.network.bounds.relaxation import evaluate, relaxation_of
from milpwaste.models.network.bounds.start import cost_ceiling, first_prices
from milpwaste.models.network.bounds.tree import CountTree
from tests.models.network.draws import network_tables
from tests.models.network.exact import brute_force

SEEDS = st.sampled_from(range(0, 240, 8))
"""The tests share these draws, as brute force is slow."""
FEWER = settings(max_examples=settings().max_examples // 2)


@functools.cache
def with_a_plan(seed, lopsided):
    """The first draw from this seed on that has a plan."""
    tables = network_tables(seed, lopsided)
    instance = mw.from_tables(tables)
    optimum = math.inf if any(instance.obstacles()) else brute_force(tables)
    return (instance, optimum) if optimum < math.inf else with_a_plan(seed + 1, lopsided)


def at_most(bound, optimum):
    return bound <= optimum + 1e-7 * abs(optimum) + 1e-6


def grown(instance, start=None, seconds=2):
    run = Run(instance, Options(time_limit=seconds))
    if start:
        run.offer(start)
    CountTree(run, Region.of(instance), price=lambda _: None).grow(run)
    return run.state


@pytest.mark.parametrize("lopsided", [False, True])
@FEWER
@given(seed=SEEDS)
def test_no_multipliers_give_a_bound_above_the_optimum(lopsided, seed):
    instance, optimum = with_a_plan(seed, lopsided)
    region, rng = Region.of(instance), np.random.default_rng(seed)
    solver, relaxation = NodeSolver(region, counts_of(region)), relaxation_of(region)
    root = solver.raised(solver.root(), Effort(0.3, 400), math.inf)
    assert at_most(root.bound, optimum)
    assert optimum < cost_ceiling(region)
    for _ in range(5):
        multipliers = root.multipliers * rng.uniform(0.5, 1.5, len(root.multipliers))
        assert at_most(evaluate(relaxation, multipliers, np.empty(len(multipliers)), True), optimum)


@pytest.mark.parametrize("lopsided", [False, True])
@FEWER
@given(seed=SEEDS)
def test_the_branches_that_the_optimum_takes_never_cut_it_off(lopsided, seed):
    instance, optimum = with_a_plan(seed, lopsided)
    region, rng = Region.of(instance), np.random.default_rng(seed)
    counts, is_open = counts_of(region), design_of(region, mw.solve(instance, method="milp", gap=0).plan)
    started = is_open & ~np.vstack([np.zeros_like(is_open[:1]), is_open[:-1]])
    values, solver = counts.members @ np.append(is_open, started), NodeSolver(region, counts)
    node, cutoff = solver.root(), optimum + 1e-5 * abs(optimum) + 1e-5
    for count in rng.permutation(len(values))[:12]:
        sign = AT_LEAST if values[count] and (counts.place[count] >= 0 or rng.random() < 0.5) else AT_MOST
        node = solver.child(node, CountLimit(count, sign, int(values[count])))
        node = solver.narrowed(solver.raised(node, Effort(0.1, 100), math.inf), cutoff)
        assert at_most(node.bound, optimum)
        assert node.may_open[is_open].all()


@pytest.mark.parametrize("lopsided", [False, True])
@FEWER
@given(seed=SEEDS)
def test_a_tree_that_knows_no_plan_stays_below_the_optimum(lopsided, seed):
    instance, optimum = with_a_plan(seed, lopsided)
    assert at_most(grown(instance, seconds=0.1).bound, optimum)


def test_the_core_of_the_hauls_loses_nothing_however_far_the_prices_jump():
    region, rng = Region.of(mw.generate("network", size=60, periods=2, seed=3)), np.random.default_rng(0)
    used = relaxation_of(region)
    start = np.append(first_prices(region, used), np.zeros(len(used.rows.least)))
    slope = np.empty(len(start))
    for level in [0.5] * 20 + [3, 1, 0.2, 2]:
        prices = level * start * rng.uniform(0.8, 1.2, len(start))
        with_all_hauls = evaluate(relaxation_of(region), prices, slope, True)
        assert evaluate(used, prices, slope, True) == pytest.approx(with_all_hauls, rel=1e-12)
        if level == 0.2:
            assert (used.sacks.core_end < used.sacks.usable_end).any()


@pytest.mark.parametrize("recipe", [{"size": 12}, {"size": 8, "periods": 2}])
def test_the_tree_alone_comes_near_the_solvers_optimum_and_auto_proves_it(recipe):
    instance = mw.generate("network", seed=5, **recipe)
    solved = mw.solve(instance, method="milp", gap=0)
    assert 0.995 * solved.objective <= grown(instance, solved.plan, seconds=120).bound <= solved.objective
    result = mw.solve(instance, time_limit=120)
    assert (result.status, result.objective) == ("optimal", pytest.approx(solved.objective, rel=1e-4))


@pytest.mark.parametrize("lopsided", [False, True])
@FEWER
@given(seed=SEEDS)
def test_the_step_from_the_regions_totals_stays_below_the_optimum(lopsided, seed):
    instance, optimum = with_a_plan(seed, lopsided)
    region = Region.of(instance)
    solver = NodeSolver(region, counts_of(region))
    rough = solver.raised(solver.root(), Effort(0.1, 20), math.inf)
    balanced, _ = solver.balanced(rough, seconds=60)
    assert rough.bound <= balanced.bound
    assert at_most(balanced.bound, optimum)


def test_a_dive_settles_the_plants_that_the_root_leaves_partly_open():
    instance = mw.generate("network", size=20, seed=5)
    region = Region.of(instance)
    *_, root = NodeSolver(region, counts_of(region)).rising_root(math.inf, lambda: False)
    dived = Dives(Run(instance, Options(time_limit=120)), region).suggestion()
    assert np.abs(dived - dived.round()).max() < 0.25 < np.abs(root.design - root.design.round()).max()


def test_a_cap_that_no_plan_keeps_is_proven_so():
    capped = mw.change(mw.generate("network", size=12, seed=5), settings={"max_emissions": -1e5})
    assert grown(capped, seconds=120).infeasible
