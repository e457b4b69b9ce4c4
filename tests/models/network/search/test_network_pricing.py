"""The simplex method's price of a design, against linear programs that share no code with it."""

import itertools
import math

import numpy as np
import pytest

import milpwaste as mw
from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.io.designs import with_only
from milpwaste.models.network.arrays.plans import design_of
from milpwaste.models.network.arrays.region import NONE, Region
from milpwaste.models.network.formulation import FORMULATION
from milpwaste.models.network.search.designs import broken_rules, design_from, open_in
from milpwaste.models.network.search.flows import balanced_plan, basic_flows
from milpwaste.models.network.search.moves import propose
from milpwaste.models.network.search.offers import DesignOffers
from milpwaste.models.network.search.walker import DesignWalker
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model
from tests.models.network.draws import network_tables
from tests.models.network.exact import Study


def walker_on(region, rise=1):
    walker = DesignWalker(region, np.random.default_rng(0))
    walker.raise_penalty(rise)
    assert walker.go_to(design_from(region, region.plants.must_open))
    return walker


def schedule_of(region, design):
    runs = zip(region.plants.records, open_in(region, design).T)
    return {(*p.key[:2], p.size or None): tuple(np.flatnonzero(run).tolist()) for p, run in runs if run.any()}


def plan_at(region, walker):
    flows = basic_flows(region, walker.basis, walker.region_haul, walker.network.unit)
    return balanced_plan(region, walker.basis.design, flows)


def assert_priced_as_by_hand(seed, lopsided):
    """Returns how many of the designs had flows."""
    tables = network_tables(seed, lopsided)
    tables["settings"].pop("single_source", None)
    study, region = Study(tables), Region.of(mw.from_tables(tables))
    held = np.zeros((len(study.periods), len(region.places)), int)
    np.add.at(held.T, region.plants.place, region.plants.must_open.T)
    if not region.places or held.max() > 1:
        return 0
    walker, with_flows = walker_on(region), 0
    for _ in range(4):
        walker.walk(np.arange(len(region.places)), abs(walker.cost), 25)
        design = walker.basis.design
        if any(broken_rules(walker.rules, design, place) for place in range(len(region.places))):
            continue
        schedule = schedule_of(region, design)
        cost = study.cost(schedule) if study.keeps_plant_targets(schedule) else math.inf
        rounding = 1e-15 * walker.basis.dual.max() * walker.network.unit  # a road of 1e9 km makes the duals huge
        assert walker.cost <= cost + 1e-6 * abs(cost) + rounding
        if walker.keeps_limits:
            with_flows += 1
            verdict = mw.check(region.instance, plan_at(region, walker))
            assert verdict.feasible
            assert (walker.cost, verdict.objective) == pytest.approx((cost, cost), rel=1e-6, abs=rounding)
    return with_flows


@pytest.mark.parametrize("lopsided", [False, True])
def test_a_walk_prices_designs_as_a_linear_program_does(lopsided):
    assert sum(assert_priced_as_by_hand(seed, lopsided) for seed in range(60)) > 60


@pytest.mark.parametrize("seed", range(40))
def test_a_place_breaks_no_rule_in_just_the_schedules_that_brute_force_tries(seed):
    tables = network_tables(seed)
    study, region = Study(tables), Region.of(mw.from_tables(tables))
    rules = DesignWalker(region, np.random.default_rng(0)).rules
    for place, name in enumerate(region.places):
        design, allowed = np.full((len(study.periods), len(region.places)), NONE), []
        for plants in itertools.product((NONE, *range(*rules.first[place : place + 2])), repeat=len(design)):
            design[:, place] = plants
            if not broken_rules(rules, design, place):
                allowed.append(sorted(schedule_of(region, design).items()))
        expected = study.schedules([key for key in study.plants if key[:2] == name])
        assert sorted(allowed) == sorted(sorted((key, tuple(run)) for key, run in each.items()) for each in expected)


def by_the_solver(instance, plan):
    runs = {}
    for row in plan.openings:
        runs.setdefault(row.key, []).append(row.period)
    run = Run(with_only(instance, runs), Options(gap=0, threads=1))
    hand_over(run, FORMULATION, compile_model(FORMULATION.build(run.instance)))
    return run.best_cost


@pytest.mark.parametrize("recipe", [{"size": 40}, {"size": 20, "periods": 3, "scenarios": 2}])
def test_thousands_of_warm_starts_leave_the_price_exact(recipe):
    instance = mw.generate("network", seed=2, **recipe)
    region = Region.of(instance)
    walker, moves = walker_on(region, rise=10), 5000
    while moves:
        moves -= walker.walk(np.arange(len(region.places)), 0.3 * np.median(region.plants.build_cost), moves)
    plan = plan_at(region, walker)
    verdict = mw.check(instance, plan)
    assert walker.keeps_limits and verdict.feasible
    assert (walker.cost, verdict.objective) == pytest.approx((by_the_solver(instance, plan),) * 2, rel=1e-7)


def test_a_move_puts_each_plant_in_its_own_place():
    region = Region.of(mw.generate("network", size=20, periods=3, seed=2))
    walker, random = walker_on(region), new_random_state(np.random.default_rng(0))
    design, was_open = walker.basis.design.copy(), np.zeros_like(region.plants.may_open)
    for _ in range(3000):
        propose(walker.rules, walker.near, design, np.arange(len(region.places)), random)
        assert open_in(region, design).sum() == (design != NONE).sum()
        was_open |= open_in(region, design)
    assert was_open[region.plants.may_open].all()


def test_a_design_from_outside_gives_its_plan_and_one_without_flows_gives_none():
    instance = mw.generate("network", size=12, seed=5)
    region, run = Region.of(instance), Run(instance, Options())
    pricer, best = DesignOffers(run, region), mw.solve(instance, method="milp", gap=0, threads=1)
    pricer.offer(np.zeros_like(region.plants.may_open))
    assert run.state.best is None
    pricer.offer(design_of(region, best.plan))
    assert run.best_cost == pytest.approx(best.objective)


@pytest.mark.parametrize(("total", "has_flows"), [(250, False), (300, True)])
def test_a_minimum_must_fit_in_the_total_capacity(total, has_flows):
    tip = {"technology": "tip", "status": "open"}
    tables = {
        "settings": {"model": "network"},
        "sources": [{"id": "A", "amount": 100}],
        "sites": [{"id": "P"}, {"id": "Q"}],
        "distances": [{"from": "A", "to": site, "distance": 1} for site in "PQ"],
        "periods": [{"id": "long", "years": 5}],
        "processes": [{"technology": "tip", "material": "waste"}],
        "plants": [{"site": "P", "minimum": 60, "total_capacity": total, **tip}, {"site": "Q", **tip}],
    }
    assert walker_on(Region.of(mw.from_tables(tables))).keeps_limits == has_flows
