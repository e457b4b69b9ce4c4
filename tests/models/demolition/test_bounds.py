"""The parts of `auto`, each held to brute force or to the follower's responses."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.demolition import auto
from milpwaste.models.demolition.arrays.circulation import FollowerCirculation, solve_design
from milpwaste.models.demolition.arrays.follower import Follower
from milpwaste.models.demolition.arrays.network import reduced_network
from milpwaste.models.demolition.bounds.relaxation import LeaderRelaxation, cheapest_paths
from milpwaste.models.demolition.bounds.tree import DemolitionTree
from milpwaste.models.demolition.tables import TO_DEPOT
from tests.models.demolition.tiny import by_hand, tiny_cases


@st.composite
def drawn(draw):
    """Larger than `tiny_cases`, with depots that fill up."""
    instance = mw.generate("demolition", projects=5, depots=4, centres=5, seed=draw(st.integers(0, 999)))
    limit = draw(st.sampled_from([None, 400, 200]))
    return mw.change(instance, settings={"route_limit": limit}) if limit else instance


instances = st.one_of(tiny_cases().map(lambda case: case[0]), drawn())


def priced_designs(instance):
    centres, follower = instance.centres, Follower(instance)
    for flags in itertools.product([False, True], repeat=len(centres)):
        design = np.array(flags)
        if 1 <= design.sum() <= instance.max_centres and all(
            (centres.must_open <= design) & (design <= centres.may_open)
        ):
            yield design, follower.respond(design).cost


def new_run(instance):
    return Run(instance, Options(gap=0))


def grown(instance, start=None):
    run = new_run(instance)
    if start is not None:
        Follower(instance).offer(run, start)
    DemolitionTree(run, reduced_network(instance)).grow()
    return run.best_cost, run.state.bound


@given(case=tiny_cases())
def test_the_tree_alone_finds_and_proves_the_optimum(case):
    instance, optimum = case
    assert grown(instance) == pytest.approx((optimum, optimum))
    assert cheapest_paths(instance, reduced_network(instance)) <= optimum + 1e-6


@settings(max_examples=15)
@given(instance=drawn())
def test_fixing_by_the_second_best_plan_keeps_the_best(instance):
    (_, optimum), (second, _), *_ = sorted(priced_designs(instance), key=lambda priced: priced[1])
    assert grown(instance, second) == pytest.approx((optimum, optimum))


@given(instance=instances)
def test_no_cut_excludes_the_response_to_any_design(instance):
    relaxation, run = LeaderRelaxation(instance, reduced_network(instance)), new_run(instance)
    for design, cost in priced_designs(instance):
        assert max(relaxation.bounds(run, design, design)) <= cost * (1 + 1e-7) + 1e-7


def test_the_cuts_make_the_leader_use_the_depot_that_the_follower_would():
    instance, design = by_hand(), np.array([True, False])
    first, *_, last = LeaderRelaxation(instance, reduced_network(instance)).bounds(new_run(instance), design, design)
    by_far, by_near = 100 + 128 + 32, 100 + 96 + 176
    assert (first, last) == pytest.approx((by_far, (by_far + by_near) / 2))  # Near must take as large a share as Far


def test_a_depot_keeps_only_its_nearest_project_if_that_can_fill_it():
    instance = mw.generate("demolition", seed=1)
    kept = reduced_network(instance).routes[TO_DEPOT]
    assert sorted(kept.destination) == list(range(len(instance.depots)))
    distance = instance.distances[TO_DEPOT]
    assert (distance[kept.origin, kept.destination] == distance.min(axis=0)[kept.destination]).all()


@given(instance=instances)
def test_the_circulation_alone_answers_as_the_follower_does(instance):
    circulation, follower = FollowerCirculation(instance, reduced_network(instance)), Follower(instance)
    for design, cost in priced_designs(instance):
        short, flow_cost = solve_design(circulation.simplex, circulation.arcs, design)
        assert (math.inf if short else flow_cost + instance.centres.fixed_cost @ design) == pytest.approx(cost)
        assert short or mw.check(instance, follower.plan(follower.respond(design))).feasible


@pytest.mark.parametrize("threads", [1, 2])
@given(case=tiny_cases())
def test_auto_is_exact_on_the_path_of_large_instances(case, threads):
    instance, optimum = case
    run = Run(instance, Options(gap=0, threads=threads))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(auto, "MOST_ROUTES", -1)
        if not run.is_obstructed():
            auto.auto(run)
    assert (run.best_cost, run.state.bound) == pytest.approx((optimum, optimum))
