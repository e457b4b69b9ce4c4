import math
from dataclasses import replace
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.sparse import csc_array

import milpwaste as mw
from milpwaste.algorithms.large_programs import engine
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run, SharedState
from milpwaste.errors import FAULT
from milpwaste.modelling.request import Request
from milpwaste.solvers.program import Program
from milpwaste.solving.methods import run_method
from milpwaste.solving.own_model import exchange, steps
from milpwaste.solving.own_model.big_m import with_least_big_m
from tests.support import assert_optimal, collection, solved

INSTANCE = collection("id,x,y,amount / A,0,0,1 / B,10,0,1", "id,x,y,fixed_cost / N,0,0,1 / S,10,0,2 / M,5,0,4")


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_constraint_rules_out_the_searchs_plan(method, solver):
    model = mw.formulate(INSTANCE)
    model.rivals = pyo.Constraint(expr=model.open["N"] + model.open["S"] <= 1)
    result = mw.solve(INSTANCE, model=model, method=method, solver=solver)
    assert_optimal(result, 1 + 4 + 5)
    if method == "auto":
        assert (result.warm_start.method, result.warm_start.accepted) == ("search", True)  # repaired
    assert [site for site in model.open if model.open[site].value] == [site.id for site in result.plan.openings]
    assert pyo.value(model.cost) == pytest.approx(result.objective)


def test_a_start_that_satisfies_the_model_is_offered():
    model = mw.formulate(INSTANCE).clone()
    model.harmless = pyo.Constraint(expr=model.open["M"] == 0)
    assert mw.solve(INSTANCE, model=model).warm_start.accepted


def test_fixed_and_added_variables():
    model = mw.formulate(INSTANCE)
    model.open["M"].fix(1)
    model.spare = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(2, 5))
    model.link = pyo.Constraint(expr=model.spare + model.open["S"] <= 2)
    assert_optimal(mw.solve(INSTANCE, model=model), 1 + 4 + 5)


def test_an_impossible_model_is_infeasible():
    model = mw.formulate(INSTANCE)
    model.none = pyo.Constraint(expr=sum(model.open.values()) <= 0)
    assert mw.solve(INSTANCE, model=model).status == "infeasible"


def test_a_plan_from_a_loosened_model_is_not_shown():
    model = mw.formulate(INSTANCE)
    model.collected.deactivate()
    result = mw.solve(INSTANCE, model=model, method="milp")
    assert result.status == "unknown"
    assert "collected" in result.messages[0]


def test_misuse_is_refused():
    model = mw.formulate(INSTANCE)
    with pytest.raises(mw.InputError, match="same instance"):
        mw.solve(mw.example(), model=model)
    with pytest.raises(mw.InputError, match="use auto or milp"):
        mw.solve(INSTANCE, model=model, method="search")
    model.curved = pyo.Constraint(expr=model.open["N"] * model.open["S"] <= 0)
    with pytest.raises(mw.InputError, match="nonlinear"):
        mw.solve(INSTANCE, model=model)
    model.second = pyo.Objective(expr=model.open["N"])
    with pytest.raises(mw.InputError, match="2 active objectives"):
        mw.solve(INSTANCE, model=model)


def test_a_given_start_gets_values_for_the_users_variables_or_is_rejected_with_the_rule():
    model, start = mw.formulate(INSTANCE), mw.solve(INSTANCE)
    model.count = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.counted = pyo.Constraint(expr=model.count == sum(model.open.values()))
    assert mw.solve(INSTANCE, model=model, method="milp", warm_start=start).warm_start.accepted
    assert model.count.value == 2
    model.rivals = pyo.Constraint(expr=model.open["N"] + model.open["S"] <= 1)
    result = mw.solve(INSTANCE, model=model, method="milp", warm_start=start)
    assert not result.warm_start.accepted
    assert "rivals" in result.messages[0]


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_changed_objective_has_its_value_its_bound_and_the_cost_beside_them(method, tmp_path):
    model = mw.formulate(INSTANCE)
    model.cost.expr += 20 * sum(model.open.values())  # N alone costs 1 + 10, and M alone 4 + 10
    result = mw.solve(INSTANCE, model=model, method=method)
    assert_optimal(result, 11 + 20)
    assert result.cost == sum(result.costs.values()) == mw.check(INSTANCE, result).objective == 11
    for name in ("own.json", "own.html", "own.xlsx"):
        mw.export(result, tmp_path / name)
    assert mw.read_result(tmp_path / "own.json") == result
    assert "your objective is 31.00" in (tmp_path / "own.html").read_text(encoding="utf-8")


def test_an_objective_may_be_maximised():
    model = mw.formulate(INSTANCE)
    model.budget = pyo.Constraint(expr=model.cost.expr <= 6)  # all three sites would cost 7
    model.cost.deactivate()
    model.jobs = pyo.Objective(expr=5 * sum(model.open.values()), sense=pyo.maximize)
    result = mw.solve(INSTANCE, model=model)
    assert (result.status, result.objective, result.bound, result.gap_percent, result.cost) == ("optimal", 10, 10, 0, 3)
    assert result.history[-1].objective == 10


def test_plan_from_takes_the_plan_out_of_a_model_that_pyomo_has_solved():
    model = mw.formulate(INSTANCE)
    with pytest.raises(mw.InputError, match="no values"):
        mw.plan_from(INSTANCE, model)
    model.open["M"].fix(1)
    pyo.SolverFactory("appsi_highs").solve(model)
    verdict = mw.check(INSTANCE, mw.plan_from(INSTANCE, model))
    assert (verdict.feasible, verdict.objective) == (True, 1 + 2 + 4)


@pytest.mark.parametrize("name", ["collection", "municipal", "disaster", "demolition", "bulky"])
@pytest.mark.parametrize("surcharge", [0, 0.02])
def test_our_steps_keep_the_optimum_of_the_plain_solver(name, surcharge, monkeypatch):
    """With a cap on some facilities, through a variable of the user's; and with a charge for each, too."""
    monkeypatch.setattr(steps, "SMALL_COLUMNS", 0)
    monkeypatch.setattr(engine, "SMALL_COLUMNS", 0)
    instance, best = mw.example(name), solved(name)
    model, used = mw.formulate(instance), {site[:3] for site in best.plan.openings}
    terms = [each for each in exchange.formulation_of(instance).facility_terms(instance, model) if each.key in used]
    model.kept = pyo.Var(bounds=(0, len(terms) - 1))
    model.district = pyo.Constraint(expr=model.kept == sum(each.is_open for each in terms))
    if surcharge:
        model.cost.expr += surcharge * best.objective * model.kept
    plain = mw.solve(instance, model=model, method="milp", gap=0)
    assert plain.objective > best.objective
    run, bounds = Run(instance, Options(gap=0)), []
    run = replace(run, shared=SharedState(lambda changes: bounds.append(changes.get("bound", -math.inf))))
    run_method(run, Request(instance, run.options, own_model=exchange.own_model_of(model, instance)))
    assert not [message for message in run.state.messages if message.startswith(FAULT)]
    assert run.best_cost == pytest.approx(plain.objective, rel=1e-6) == max(bounds)


def test_values_reach_the_variables_of_a_block_and_those_under_a_second_name():
    model = mw.formulate(INSTANCE)
    model.alias, model.extra = pyo.Reference(model.open), pyo.Block()
    model.extra.count = pyo.Var()
    model.extra.counted = pyo.Constraint(expr=model.extra.count == sum(model.alias.values()))
    assert_optimal(mw.solve(INSTANCE, model=model), 1 + 2)
    assert [model.open[site].value for site in "NSM"] + [model.extra.count.value] == [1, 1, 0, 2]


def test_a_constraint_of_ours_that_the_user_rewrites_is_kept():
    model = mw.formulate(INSTANCE).clone()
    model.only_if_open["A", "N"].set_value(model.assign["A", "N"] <= 0)
    assert exchange.own_model_of(model, INSTANCE).own_rows.sum() == 1
    assert_optimal(mw.solve(INSTANCE, model=model), 2 + 4 + 5)


def test_an_unbounded_objective_is_refused_and_not_called_infeasible(solver):
    model = mw.formulate(INSTANCE)
    model.credit = pyo.Var()
    model.cost.expr -= model.credit
    with pytest.raises(mw.InputError, match="nothing limits credit"):
        mw.solve(INSTANCE, model=model, solver=solver)
    model.earned = pyo.Constraint(expr=model.credit <= model.open["N"])
    assert_optimal(mw.solve(INSTANCE, model=model, solver=solver), 1 + 2 - 1)


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_a_huge_bound_on_a_users_variable_loosens_no_constraint(domain):
    model = mw.formulate(INSTANCE)
    model.count = pyo.Var(domain=domain, bounds=(0, 1e12))
    model.counted = pyo.Constraint(expr=model.count == sum(model.open.values()))
    model.only_one = pyo.Constraint(expr=model.count <= 1)
    assert_optimal(mw.solve(INSTANCE, model=model), 1 + 10)
    assert model.count.value == pytest.approx(1)


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("relaxed_at", [0, 1])
def test_a_big_m_row_holds_with_its_binary_rounded(method, relaxed_at, solver):
    """A second site needs a permit, which costs more than it saves."""
    model = mw.formulate(INSTANCE)
    model.switch = pyo.Var(domain=pyo.Binary)
    permit = model.switch if relaxed_at else 1 - model.switch
    model.one_site = pyo.Constraint(expr=sum(model.open.values()) <= 1 + 1e9 * permit)
    model.cost.expr += 100 * permit
    result = mw.solve(INSTANCE, model=model, method=method, solver=solver)
    assert (result.objective, len(result.plan.openings), pyo.value(permit)) == (1 + 10, 1, 0)


@pytest.mark.parametrize("relaxed_at", [0, 1])
def test_a_solution_that_leans_on_the_integrality_tolerance_is_not_kept(relaxed_at):
    model, two_sites = mw.formulate(INSTANCE), mw.complete(INSTANCE, ["N", "S"])
    model.switch = pyo.Var(domain=pyo.Binary)
    permit = model.switch if relaxed_at else 1 - model.switch
    model.count = pyo.Var()  # with no bound, so that M stays as it is
    model.counted = pyo.Constraint(expr=model.count == sum(model.open.values()))
    model.one_site = pyo.Constraint(expr=model.count <= 1 + 1e9 * permit)
    own, formulation = exchange.own_model_of(model, INSTANCE), exchange.formulation_of(INSTANCE)
    run, guide = own.holding(Run(INSTANCE, Options()), formulation), own.guide(formulation.encode(INSTANCE, two_sites))
    guide[own.compiled.position["count", None]] = 2
    (violation,) = run.offer(two_sites, np.nan_to_num(guide, nan=abs(1 - relaxed_at - 1e-7))).violations
    assert "one_site" in str(violation)
    assert run.state.best is None
    assert run.offer(two_sites, np.nan_to_num(guide, nan=relaxed_at)).feasible


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("big", "limit"), [(-1e9, 2), (1e9, 1e9 + 2), (1e9, 2), (-1e9, -1e9 + 2), (-1e9, 50)])
def test_a_smaller_big_m_allows_the_same_points(sign, big, limit):
    ends = np.sort([[-math.inf * sign], [limit * sign]], axis=0)
    row, low, high = csc_array([[3.0 * sign, -2.0 * sign, big * sign]]), np.array([0.0, -1, 0]), np.array([3.0, 2, 1])
    before = Program(np.zeros(3), row, *ends, low, high, np.ones(3, dtype=bool))
    after = with_least_big_m(before, np.array([True]))
    for point in map(np.array, product(range(4), range(-1, 3), range(2))):
        assert after.broken_rows(point, 0) == before.broken_rows(point, 0)


def with_a_hard_puzzle(is_soft):
    """A market split problem, which no solver settles in minutes."""
    model, weights = mw.formulate(INSTANCE), np.random.default_rng(0).integers(0, 100, (6, 50)).tolist()
    model.pick, model.miss = pyo.Var(range(50), domain=pyo.Binary), pyo.Var(range(6), bounds=(0, 9999 * is_soft))
    model.split = pyo.ConstraintList()
    for row, miss in zip(weights, model.miss.values()):
        model.split.add(sum(weight * model.pick[at] for at, weight in enumerate(row)) + miss == sum(row) // 2)
        model.cost.expr += miss
    return model


def test_a_solve_that_the_clock_ends_says_so_and_has_a_plan():
    result = mw.solve(INSTANCE, model=with_a_hard_puzzle(is_soft=True), time_limit=3)
    assert (result.status, result.stopped_by, result.messages) == ("feasible", "time", ())


def test_a_start_is_not_called_impossible_for_lack_of_time():
    start, model = mw.solve(INSTANCE), with_a_hard_puzzle(is_soft=False)
    result = mw.solve(INSTANCE, model=model, method="milp", warm_start=start, time_limit=2)
    assert (result.status, result.stopped_by) == ("unknown", "time")
    assert "Time ran out" in result.messages[0]


def test_a_variable_in_no_row_gets_a_value_within_its_bounds():
    model = mw.formulate(INSTANCE)
    model.spare = pyo.Var(range(4), bounds=dict(enumerate([(None, -2), (-9, -3), (4, 7), (-1, 1)])))
    model.whole = pyo.Var(range(2), domain=pyo.Integers, bounds=dict(enumerate([(0.5, 3), (None, -1.5)])))
    model.priced = pyo.Var(bounds=(-9, -3))
    model.cost.expr -= model.priced
    assert_optimal(mw.solve(INSTANCE, model=model), 1 + 2 + 3)
    assert [each.value for each in (*model.spare.values(), *model.whole.values())] == [-2, -3, 4, 0, 1, -2]
    assert model.priced.value == -3
    model.whole[0].setub(0.7)
    assert mw.solve(INSTANCE, model=model).status == "infeasible"
