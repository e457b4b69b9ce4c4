"""The checker, our own methods and the solvers agree on what fits."""

import pytest

import milpwaste as mw
from milpwaste.core.plan import Flow, Opening
from tests.support import assert_optimal, collection


def two_towns(second, capacity=1_000_000, **settings):
    sites = f"id,x,y,fixed_cost,capacity / p,0,0,1000,{capacity} / q,0,0,1000,{capacity}"
    return collection(f"id,x,y,amount / a,0,0,{capacity / 2} / b,0,0,{second}", sites, settings)


def all_to_p(*amounts):
    flows = (Flow("sources", town, "sites", "p", "waste", amount) for town, amount in zip("ab", amounts))
    return mw.Plan.of([Opening("sites", "p")], flows)


@pytest.mark.parametrize("single_source", ["yes", "no"])
@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("second", "optimum"), [(500_000, 1000), (500_000.3, 2000), (500_000.02, 2000)])
def test_a_hair_over_capacity_needs_a_second_site(solver, method, single_source, second, optimum):
    instance = two_towns(second, single_source=single_source)
    assert_optimal(mw.solve(instance, method=method, solver=solver), optimum)


@pytest.mark.parametrize("method", ["auto", "milp", "search", "pfl-g"])
def test_a_sum_that_only_floating_point_puts_over_fits(method):
    instance = collection("id,x,y,amount / a,0,0,0.1 / b,0,0,0.2", "id,x,y,fixed_cost,capacity / p,0,0,7,0.3")
    assert mw.solve(instance, method=method).objective == 7


def test_check_says_when_it_lets_an_excess_pass():
    verdict = mw.check(two_towns(500_000.3), all_to_p(500_000, 500_000.3))
    assert verdict.feasible
    assert [(each.rule, each.limit) for each in verdict.tolerated] == [("capacity", 1_000_000)]
    assert "0.3 over its capacity" in verdict.warnings[0]
    assert not mw.check(two_towns(500_003), all_to_p(500_000, 500_003)).feasible
    assert not mw.check(two_towns(500_000), all_to_p(500_000, 500_000)).warnings


def test_a_start_with_rounded_figures_is_mended_but_an_overload_is_not():
    rounded = mw.solve(two_towns(333_333.33), method="milp", warm_start=all_to_p(500_000, 333_333.3))
    assert (rounded.objective, rounded.warm_start.accepted) == (1000, True)
    overloaded = mw.solve(two_towns(500_000.3), method="milp", warm_start=all_to_p(500_000, 500_000.3))
    assert (overloaded.objective, overloaded.warm_start.accepted) == (2000, False)
    assert "capacity" in overloaded.messages[0]
