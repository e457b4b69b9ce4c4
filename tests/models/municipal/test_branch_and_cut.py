"""Every bound, cut and fixing of branch and cut, against brute force and the paper's MILP."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.bounds import core, relaxation, tree
from milpwaste.models.municipal.bounds.core import FullProgram
from milpwaste.models.municipal.bounds.relaxation import CoreRelaxation
from milpwaste.solvers.linear import LinearProgram
from tests.models.municipal.tiny import brute_force, offer_a_poor_plan, small, tiny_tables

seeds = st.integers(0, 10**6)


@pytest.fixture(scope="module", autouse=True)
def as_on_a_large_instance():
    """One arc a stock, nothing spare kept, and cores shared: all that a node lacks must be priced."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(core, "NEAREST", 1)
        patch.setattr(relaxation, "KEPT_REDUCED_COST", 0.0)
        patch.setattr(tree, "MOST_CORES", 2)
        yield


def grown_from_a_poor_plan(instance):
    run, arcs = Run(instance, Options(gap=0, time_limit=600)), ArcProgram(instance)
    assume(offer_a_poor_plan(run, arcs))
    tree.MunicipalTree(run, arcs).grow(run)
    return run.state


@given(tables=tiny_tables())
def test_the_tree_finds_and_proves_the_optimum_by_brute_force(tables):
    state, optimum = grown_from_a_poor_plan(mw.from_tables(tables)), brute_force(tables)
    assert (state.objective, state.bound) == pytest.approx((optimum, optimum), rel=1e-6)


@settings(max_examples=8)
@given(seed=seeds)
def test_the_tree_agrees_with_the_papers_milp(seed):
    state, optimum = grown_from_a_poor_plan(small(seed)), mw.solve(small(seed), method="milp", gap=0).objective
    assert (state.objective, state.bound) == pytest.approx((optimum, optimum), rel=1e-6)


def root_of(arcs):
    full = FullProgram(arcs)
    low, high = (limit[: full.integers] for limit in (arcs.program.low, arcs.program.high))
    return CoreRelaxation(full, full.first_core(arcs.candidates.must_open), low, high)


@settings(max_examples=8)
@given(seed=seeds)
def test_no_plan_breaks_a_cut_or_beats_a_bound_or_a_fixing(seed):
    arcs, rng = ArcProgram(small(seed)), np.random.default_rng(seed)
    root = root_of(arcs)
    bounds = list(root.rounds(1e12, 0.0, lambda: 60, catchments=True))
    cuts, program = root.trim().cuts, LinearProgram(arcs.program)
    assert cuts.shape[0]
    for design in rng.random((30, len(arcs.open))) < 0.7:
        program.limit_columns(arcs.open, 1.0 * design, 1.0 * design)
        if (cost := program.solve(60)) < math.inf:
            values = program.values
            assert (cuts[:, : len(values)] @ values).max() < 1e-6
            cheapest = np.where(root.reduced_costs > 0, root.low, root.high)
            assert max(bounds) + root.reduced_costs @ (values[: len(cheapest)] - cheapest) <= cost * (1 + 1e-7)


def test_catchment_cuts_raise_the_bound_past_the_links():
    arcs = ArcProgram(mw.generate("municipal", size=3))
    links, both = (max(root_of(arcs).rounds(1e12, 0.0, lambda: 60, catchments)) for catchments in (False, True))
    assert LinearProgram(arcs.program).solve(60) < links < both
