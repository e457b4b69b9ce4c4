import itertools
import math

import pytest

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.errors import FAULT
from milpwaste.modelling.request import Request
from milpwaste.models.bulky.bounds.tree import DesignTree
from milpwaste.solving.methods import run_method
from milpwaste.solving.supervisor import ENDED_EARLY
from tests.models.bulky.tiny import by_hand, designs, recourse
from tests.support import SHARED, needs_shared

QUICK = {"samples": 3, "scenarios": 4, "evaluation": 500, "rounds": 1}


def study(levels, capacity, penalty):
    """Three points and two sites. `levels` holds pairs of an amount and its probability."""
    return {
        "settings": {"model": "bulky", "transport_cost": 1, "overflow_penalty": penalty, "shortfall_penalty": 2},
        "points": [{"id": point} for point in "ABC"],
        "sites": [{"id": site} for site in "ST"],
        "options": [
            {
                "site": site,
                "procedure": "repair",
                "fixed_cost": cost,
                "capacity": capacity,
                "minimum": 2,
                "unit_cost": 1,
            }
            for site, cost in (("S", 20), ("T", 35))
        ],
        "levels": [{"id": str(amount), "probability": probability} for amount, probability in levels],
        "quantities": [{"level": str(amount), "procedure": "repair", "amount": amount} for amount, _ in levels],
        "distances": [
            {"from": point, "to": site, "distance": length}
            for (point, site), length in zip(itertools.product("ABC", "ST"), (1, 6, 3, 4, 6, 2))
        ],
    }


def true_optimum(tables, levels):
    outcomes = [
        (
            math.prod(probability for _, probability in draw),
            {(point, "repair"): row[0] for point, row in zip("ABC", draw)},
        )
        for draw in itertools.product(levels, repeat=3)
    ]
    return min(
        fixed + sum(weight * recourse(tables, options, amounts) for weight, amounts in outcomes)
        for options, fixed in designs(tables)
    )


def test_the_intervals_cover_the_true_optimum_as_often_as_they_claim():
    levels = [(0, 0.3), (3, 0.4), (6, 0.3)]
    tables = study(levels, capacity=13, penalty=6)
    instance, optimum = mw.from_tables(tables), true_optimum(tables, levels)
    params = {"samples": 5, "scenarios": 12, "evaluation": 300, "rounds": 1, "confidence": 0.8, "values": "no"}
    found = []
    for seed in range(200):
        options = Options(seed=seed, params=params)
        run = Run(instance, options)
        run_method(run, Request(instance, options))
        found.append(run.state.details["sampling"])
    for side in ("lower", "upper"):  # 160 of 200 are due, with a standard deviation under 6
        assert 143 <= sum(one[side]["low"] <= optimum <= one[side]["high"] for one in found) <= 177
    assert sum(one["lower"]["low"] <= optimum <= one["upper"]["high"] for one in found) >= 143


@pytest.mark.parametrize("method", ["auto", "milp", "search"])
def test_every_method_gives_a_plan_that_its_seed_checks(method):
    instance = mw.example("bulky-sampled")
    result = mw.solve(instance, method=method, seed=3, params=QUICK)
    statistics = result.details["sampling"]
    assert (result.status, result.bound, result.bound_by) == ("feasible", None, None)
    assert "Sampling gives estimates, never a proof" in " ".join(result.messages)
    assert ENDED_EARLY not in result.messages
    assert (statistics["lower"] is None) == (method == "search")
    assert statistics["upper"]["low"] < statistics["upper"]["mean"] < statistics["upper"]["high"]
    assert (statistics["samples"], statistics["evaluation_scenarios"]) == (3, 500)
    assert mw.check(instance, result).feasible
    assert mw.check(instance, result).objective == result.objective
    assert not mw.check(instance, result.plan, seed=4).feasible
    assert mw.solve(instance, method=method, seed=3, params=QUICK).details == result.details


def test_a_design_with_a_rare_overflow_loses_to_a_safe_one():
    """One site overflows once in 8,000 scenarios, when all three points are high."""
    instance = mw.from_tables(study([(1, 0.95), (6, 0.05)], capacity=13, penalty=1e9))
    result = mw.solve(instance, params=QUICK | {"evaluation": 100_000})
    assert [row.id for row in result.plan.openings if row.option] == ["S", "T"]
    assert result.details["sampling"]["overflow_share"] == 0
    assert result.details["value_of_stochastic_solution"] > 1e5
    alone = mw.solve(mw.change(instance, close="T"), params=QUICK | {"evaluation": 100_000})
    assert 0 < alone.details["sampling"]["overflow_share"] < 4e-4


def test_a_wide_gap_enlarges_the_samples():
    instance = mw.from_tables(study([(1, 0.95), (6, 0.05)], capacity=13, penalty=1e9))
    result = mw.solve(instance, method="milp", params=QUICK | {"evaluation": 100_000, "rounds": 3})
    assert result.details["sampling"]["scenarios"] == 16


def test_both_means_hold_an_overflow_that_no_scenario_shows():
    """Once in a million scenarios, all three points are high. That costs about 5,000."""
    levels = [(1, 0.99), (6, 0.01)]
    tables = study(levels, capacity=13, penalty=1e9)
    tables["options"][1]["fixed_cost"] = 1e5
    statistics = mw.solve(mw.from_tables(tables), params=QUICK).details["sampling"]
    assert statistics["overflow_share"] == 0
    for side in ("lower", "upper"):
        assert statistics[side]["mean"] == pytest.approx(true_optimum(tables, levels), rel=2e-3)


@pytest.mark.parametrize("method", ["auto", "milp", "search", "harmony"])
def test_a_sample_with_no_plan_proves_infeasibility(method):
    result = mw.solve(mw.from_tables(study([(1, 0.5), (6, 0.5)], capacity=8, penalty=None)), method=method)
    assert (result.status, result.plan, result.bound_by) == ("infeasible", None, "arithmetic")
    assert "2 t short" in " ".join(result.messages)


def test_a_sampled_result_starts_the_solver():
    instance = mw.from_tables(study([(0, 0.5), (6, 0.5)], capacity=13, penalty=6))
    params = {"samples": 2, "evaluation": 200, "rounds": 1}
    start = mw.solve(instance, method="search", params=params)
    assert mw.solve(instance, method="milp", warm_start=start, params=params).warm_start.accepted


def test_a_start_that_no_solver_saw_is_not_called_accepted():
    instance = mw.from_tables(study([(0, 0.5), (6, 0.5)], capacity=13, penalty=6))
    assert not mw.solve(instance, params=QUICK).warm_start.accepted


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_fault_in_the_tree_costs_neither_the_plan_nor_the_statistics(method, monkeypatch):
    def state_of(instance):
        options = Options(method=method, gap=0, params=QUICK)
        run_method(run := Run(instance, options), Request(instance, options))
        return run.state

    sampled = mw.from_tables(study([(3, 1)], capacity=13, penalty=6))
    optimum = state_of(by_hand({"overflow_penalty": 6})).objective
    monkeypatch.setattr(DesignTree, "step", lambda *_: 1 / 0)
    given, drawn = state_of(by_hand({"overflow_penalty": 6})), state_of(sampled)
    assert (given.objective, given.bound, given.bound_by) == (pytest.approx(optimum), pytest.approx(optimum), "highs")
    assert drawn.details["sampling"]["lower"]["mean"] == pytest.approx(20 + 3 * (2 + 4 + 7))
    for state in (given, drawn):
        assert any(message.startswith(FAULT) and "without the values" in message for message in state.messages)


def test_a_users_model_is_refused():
    instance = mw.from_tables(study([(0, 0.5), (6, 0.5)], capacity=13, penalty=6))
    with pytest.raises(mw.InputError, match="one sample only"):
        mw.solve(instance, model=mw.formulate(instance))


@needs_shared
@pytest.mark.parametrize("method", ["auto", "milp"])
def test_the_evaluation_shrinks_to_the_time_limit(method):
    instance = mw.read(SHARED / "reference" / "bulky-50-sampled")
    mw.solve(mw.example("bulky"))  # on a busy machine, starting the worker could take the whole limit
    result = mw.solve(instance, method=method, time_limit=4, params={"evaluation": 10_000_000})
    assert result.seconds < 6
    assert mw.check(instance, result).feasible
    assert 100 <= result.details["sampling"]["evaluation_scenarios"] < 10_000_000
