"""Every bound and fixing rule of `auto`, against enumeration."""

import itertools
import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.bulky.bounds import recourse as recourse_module
from milpwaste.models.bulky.bounds.lagrangian import IN, OUT
from milpwaste.models.bulky.bounds.limits import grain_of
from milpwaste.models.bulky.bounds.relaxation import DesignRelaxation
from milpwaste.models.bulky.bounds.totals import exact_totals
from milpwaste.models.bulky.bounds.tree import DesignTree
from milpwaste.models.bulky.plans import plan_of
from milpwaste.models.bulky.sampling.stratified import stratified_levels
from tests.models.bulky.tiny import brute_force, designs, recourse, scenarios_of, tiny_tables
from tests.support import assert_optimal


@st.composite
def cases(draw):
    """Amounts with a common grain, or with none."""
    tables = draw(tiny_tables())
    if draw(st.booleans()):
        for number, row in enumerate(tables["scenarios"], 2):
            row["amount"] *= 1 - 0.2 / math.sqrt(number)
    instance = mw.from_tables(tables)
    assume(not (instance.options.must_open & ~instance.installable()).any())
    return instance, tables


def priced_designs(relaxation, tables):
    """Each design by procedure and site, with its cost."""
    scenarios = scenarios_of(tables)
    for options, fixed in designs(tables):
        keys = {(option["site"], option["procedure"]) for option in options}
        chosen = relaxation.by_site(np.array([key in keys for key in relaxation.instance.options.index]))
        yield chosen, fixed + sum(recourse(tables, options, amounts) for amounts in scenarios) / len(scenarios)


@pytest.mark.parametrize("nodes", [recourse_module.NODES_PER_SITE, (0,)], ids=["kernel", "solver"])
@given(case=cases())
def test_the_tree_brackets_the_optimum_at_every_step_and_closes(case, nodes):
    instance, tables = case
    optimum, run = brute_force(tables, scenarios_of(tables)), Run(instance, Options())
    with patch.object(recourse_module, "NODES_PER_SITE", nodes):
        tree = DesignTree.of(instance)
        while not tree.done:
            assert tree.bound * (1 - 1e-9) <= optimum <= tree.cost * (1 + 1e-9)
            tree.step(run)
    assert (tree.bound, tree.cost) == pytest.approx((optimum, optimum), rel=1e-7)
    if optimum < math.inf:
        verdict = mw.check(instance, plan_of(instance, tree.best_design(), tree.best_targets()))
        assert verdict.feasible
        assert verdict.objective == pytest.approx(optimum, rel=1e-7)


@given(case=cases())
def test_each_designs_flows_are_bounded_and_then_solved(case):
    instance, tables = case
    relaxation, run = DesignRelaxation(instance), Run(instance, Options())
    for chosen, cost in priced_designs(relaxation, tables):
        site_cost = instance.sites.fixed_cost @ (chosen.any(axis=0) | instance.sites.must_open)
        parts = [relaxation.recourse(n, row) for n, row in enumerate(chosen)]
        for part in parts:
            while not part.done:
                assert site_cost + sum(one.bound for one in parts) <= cost * (1 + 1e-9)
                part.step(run)
        assert site_cost + sum(part.cost for part in parts) == pytest.approx(cost, rel=1e-9)


@given(case=cases(), slack=st.sampled_from([1.001, 1.05, 1.3]), steps=st.sampled_from([1, 10, 300]))
def test_the_lagrangian_bound_holds_and_fixing_keeps_every_cheaper_design(case, slack, steps):
    instance, tables = case
    relaxation = DesignRelaxation(instance)
    priced = list(priced_designs(relaxation, tables))
    optimum = min(cost for _, cost in priced)
    found = relaxation.bound(relaxation.all_designs(), slack * optimum, steps)
    assert found.bound <= optimum * (1 + 1e-9) + 1e-9
    for chosen, cost in priced:
        if cost < slack * optimum * (1 - 1e-9):
            assert chosen[found.remaining.status == IN].all()
            assert not chosen[found.remaining.status == OUT].any()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("penalties", [{}, {"overflow_penalty": 400, "shortfall_penalty": 5000}])
def test_auto_agrees_with_the_milp_on_shared_land(seed, penalties):
    instance = mw.change(
        mw.generate("bulky", size=9, sites=5, scenarios=2, land="shared", seed=seed), settings=penalties
    )
    tree = DesignTree.of(instance)
    tree.grow(Run(instance, Options()), 0.0)
    assert tree.bound == pytest.approx(tree.cost, rel=1e-9)
    assert_optimal(mw.solve(instance, method="milp", gap=0, params={"values": "no"}), tree.cost)


@pytest.mark.parametrize(
    ("amounts", "grain"),
    [
        ([700, 0, 1400], 700),
        ([1.11, 1.85], 0.37),
        ([6e8, 1.5e9], 3e8),
        ([1, math.pi], 0),
        ([1, 2 + 1e-10], 0),
        ([0], 0),
    ],
)
def test_the_grain(amounts, grain):
    assert grain_of(np.array(amounts, dtype=float)) == pytest.approx(grain)


@pytest.mark.parametrize("quantity", [(0, 3, 6), (1, math.e, math.pi)])
def test_the_totals_distribution_is_exact(quantity):
    probability = (0.5, 0.3, 0.2)
    totals = exact_totals(np.array(quantity, dtype=float), np.array(probability), 4)
    draws = [list(zip(*draw)) for draw in itertools.product(zip(quantity, probability), repeat=4)]
    for limit in (0, 7, 12):
        excess = sum(max(sum(amounts) - limit, 0) * math.prod(chances) for amounts, chances in draws)
        assert np.maximum(totals.values - limit, 0) @ totals.probability == pytest.approx(excess)


def test_each_stratified_scenario_is_an_ordinary_draw():
    rng, probability = np.random.default_rng(0), np.array([0.5, 0.3, 0.2])
    samples = np.array([stratified_levels(rng, probability, 4, 2) for _ in range(5000)])
    assert ((samples == 0).sum(axis=1) == 2).all()
    pairs = np.bincount(samples[:, 0] @ [3, 1]) / len(samples)
    assert pairs == pytest.approx(np.outer(probability, probability).ravel(), abs=0.02)
