"""The network model's tree on municipal studies, against brute force and the paper's MILP."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.auto import network_tree
from milpwaste.models.network import instance as network_instance
from tests.models.municipal.test_lopsided import lopsided_tables
from tests.models.municipal.tiny import brute_force, offer_a_poor_plan, small, tiny_tables
from tests.support import instance_of

seeds = st.integers(0, 10**6)
GAP = 0.01


@pytest.fixture(scope="module", autouse=True)
def as_on_a_large_instance():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network_instance, "SMALL_ROUTES", 0)
        yield


def grown_from_a_poor_plan(instance, seconds=60):
    """None if the first designs have no plan, or no facility can open."""
    run, arcs = Run(instance, Options(gap=GAP, time_limit=600)), ArcProgram(instance)
    if offer_a_poor_plan(run, arcs) and (tree := network_tree(run, arcs)):
        tree.grow(run.stage("auto", seconds))
        return run.state
    return None


@given(tables=st.one_of(tiny_tables(), seeds.map(lopsided_tables)))
def test_no_bound_passes_the_optimum_by_brute_force(tables):
    assume(state := grown_from_a_poor_plan(mw.from_tables(tables), seconds=1))
    optimum = brute_force(tables)
    assert state.bound - 1e-6 * abs(optimum) - 1e-9 <= optimum <= state.objective + 1e-6 * abs(optimum) + 1e-9


@settings(max_examples=8)
@given(seed=seeds)
def test_the_tree_nearly_proves_the_optimum_of_the_papers_milp_and_auto_does(seed):
    instance = small(seed)
    assume(state := grown_from_a_poor_plan(instance))
    optimum = mw.solve(instance, method="milp", gap=0).objective
    assert state.objective == pytest.approx(optimum, rel=1e-3)
    assert 0.99 * optimum <= state.bound <= optimum * (1 + 1e-9)
    result = mw.solve(instance, gap=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_a_design_of_the_tree_keeps_its_places_when_a_facility_is_closed():
    """The network leaves closed plants out of its arrays, so the later ones move up."""
    instance = instance_of(
        {"model": "municipal"},
        sources="id,amount,x,y / Town,10,0,0",
        transfer_stations="id,fixed_cost,status,x,y / Shut,1,closed,0,0 / Dear,90,,0,0 / Cheap,5,,0,0",
        landfills="id,fixed_cost,x,y / Far,1,50,0 / Near,2,1,0",
    )
    assert grown_from_a_poor_plan(instance).objective == pytest.approx(5 + 2 + 10 * 1)


def test_a_study_that_cannot_be_rewritten_is_proven_all_the_same():
    instance = instance_of(
        {"model": "municipal"},
        sources="id,amount,x,y / Town,10,0,0",
        transfer_stations="id,fixed_cost,x,y / *,5,0,0 / Dear,90,0,0",
        landfills="id,fixed_cost,x,y / Tip,2,1,0",
    )
    assert network_tree(Run(instance, Options()), ArcProgram(instance)) is None
    result = mw.solve(instance)
    assert (result.status, result.objective) == ("optimal", pytest.approx(5 + 2 + 10 * 1))
