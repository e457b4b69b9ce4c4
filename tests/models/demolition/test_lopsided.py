"""Data in proportions that the generator never draws."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.algorithms.kernel_cache import refusing_to_compile
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.demolition.bounds.bilevel import solve_bilevel
from milpwaste.models.demolition.formulation import build
from milpwaste.solvers.pyomo.compiled import compile_model
from tests.lopsided import assert_methods_agree, capacities, distances, magnitudes
from tests.models.demolition.exact import optimum_of
from tests.models.demolition.tiny import LEGS, TABLES, by_hand

SHORT_SWARMS = {name: {"particles": 5, "iterations": 5, "start_draws": 10} for name in ("pso", "ipso")}


@st.composite
def lopsided_tables(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    def names(prefix):
        return [f"{prefix}{n}" for n in range(pick(2, 3, 1, 4))]

    def number():
        return draw(magnitudes) if pick(True, True, True, False) else 0

    loss, gain = pick(0.1, 0, 0.5), pick(0.25, 0, 2)
    needs = {name: number() for name in names("J")}
    loads = [need / (1 + gain) for need in needs.values()]
    raw = [load / (1 - loss) for load in loads]
    projects = [
        {"id": name, "waste": draw(capacities(raw)), "demand_sd": 0}
        | dict.fromkeys(("demand_low", "demand_mean", "demand_high"), need)
        for name, need in needs.items()
    ]
    depots = [{"id": name, "capacity": draw(capacities(raw)), "unit_cost": number()} for name in names("R")]
    centres = [
        {"id": name, "fixed_cost": number(), "capacity": draw(capacities(loads)), "unit_cost": number()}
        | {"minimum": pick(0, 0, 0, 1) * pick(*loads, number()), "status": pick(*[None] * 6, "open", "closed")}
        for name in names("P")
    ]
    for centre in centres:
        if centre["capacity"] is not None:
            centre["minimum"] = min(centre["minimum"], centre["capacity"])
    limits = {"max_centres": pick(None, None, 2, 1), "route_limit": pick(0, 0, 0, 1) and draw(capacities(raw))}
    rates = [pick(1, 0.3, 2, number()) for _ in LEGS]
    return {
        "settings": {"model": "demolition", "depot_loss": loss, "centre_gain": gain, "possibility": 0}
        | {"probability": 0.5, **{name: limit for name, limit in limits.items() if limit}},
        "projects": projects,
        "depots": depots,
        "centres": centres,
        "transport": [{"leg": leg, "sd": 0, "low": rate, "mean": rate, "high": rate} for leg, rate in zip(LEGS, rates)],
        "distances": [
            {"from": start["id"], "to": end["id"], "distance": draw(distances)}
            for tiers in [(projects, depots), (depots, centres), (centres, projects)]
            for start, end in itertools.product(*tiers)
        ],
    }


@settings(max_examples=30)
@given(tables=lopsided_tables())
def test_every_method_agrees_with_brute_force(tables):
    assert_methods_agree(mw.from_tables(tables), optimum_of(tables), SHORT_SWARMS)


@settings(max_examples=30)
@given(tables=lopsided_tables())
def test_the_solver_alone_is_right_without_the_followers_kernels(tables):
    run, optimum = Run(mw.from_tables(tables), Options(gap=0)), optimum_of(tables)
    with refusing_to_compile(lambda: True):
        solve_bilevel(run, compile_model(build(run.instance)))
    assert run.state.bound <= optimum * (1 + 1e-6) + 1e-9
    assert not run.should_stop or run.best_cost == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("need", [10, 1e-4])
@pytest.mark.parametrize(("far", "routing"), [(2, 96 + 176), (1, 96 + 32)])
def test_a_forced_haul_of_1e9_blurs_no_other_choice(need, far, routing):
    """B is served by a road of 1e9, on paths that cost the same for each unit as A's but for that road."""
    instance = by_hand(
        projects=f"{TABLES['projects']} / B,{need},{need},{need},0,",
        distances=TABLES["distances"].replace("Far,2", f"Far,{far}").replace("Far,Q,1", "Far,Q,") + " / P,B,1e9",
    )
    assert_methods_agree(instance, 100 + routing + need * ((routing - 40) / 10 + 1e9), SHORT_SWARMS, rel=1e-11)


def test_a_centre_that_is_a_hair_too_small_is_passed_over():
    instance = by_hand(centres="id,fixed_cost,capacity,unit_cost / P,100,7.9999999,2 / Q,500,,2")
    assert_methods_agree(instance, 500 + 128 + 32, SHORT_SWARMS)


def test_huge_costs_are_not_taken_for_no_plan(solver):
    instance = by_hand(
        {"depot_loss": 0, "centre_gain": 2, "possibility": 0, "max_centres": 1},
        projects="id,demand_low,demand_mean,demand_high,demand_sd,waste / J0,490,490,490,0, / "
        "J1,0.12,0.12,0.12,0,163.37328432133333 / J2,54000,54000,54000,0,18000.045400012",
        depots="id,capacity,unit_cost / R0,36326.746666666666,39",
        centres="id,fixed_cost,capacity,unit_cost / P0,0,163.3716996,1100 / P1,2500,18163.37878234533,5600 / P2,0,,4.1",
        transport="leg,low,mean,sd,high / project_to_depot,2,2,0,2 / depot_to_centre,0.3,0.3,0,0.3 / "
        "centre_to_project,0,0,0,0",
        distances="from,to,distance / J0,R0,24 / J1,R0,44 / R0,P0,3 / R0,P1,27 / R0,P2,1e+09 / P0,J0,2 / "
        "P0,J1,1e+09 / P0,J2,28 / P1,J0,1e+09 / P1,J1,0 / P1,J2,3 / P2,J0,1 / P2,J1,1e+09 / P2,J2,1e+09",
    )
    result = mw.solve(instance, method="milp", solver=solver, gap=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2500 + 54490.12 / 3 * (48 + 39 + 8.1 + 5600)))
