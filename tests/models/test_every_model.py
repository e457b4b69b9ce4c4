"""What every model owes, shown on its example."""

from dataclasses import replace

import highspy
import pytest
from pyomo.core import Constraint

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from tests.support import assert_optimal, broken_rules, solved, with_flows

pytestmark = pytest.mark.parametrize("model", MODELS)


def test_auto_starts_the_solver_from_the_search(model):
    instance = mw.example("network-region" if model == "network" else model)  # a tiny network needs no search
    result = mw.solve(instance) if model == "network" else solved(model)
    assert result.status == "optimal"
    assert result.warm_start.method == "search"
    assert result.bound_by
    assert mw.check(instance, result).objective == result.objective == pytest.approx(sum(result.costs.values()))


def test_cold_milp_agrees(model, solver):
    result = mw.solve(mw.example(model), method="milp", solver=solver, gap=0)
    assert_optimal(result, solved(model).objective)
    assert result.warm_start is None


def test_search_repeats_by_seed_and_has_no_bound(model):
    one, two = (mw.solve(mw.example(model), method="search", seed=4) for _ in range(2))
    assert one.plan == two.plan
    assert (one.status, one.bound, one.stopped_by) == ("feasible", None, "iterations")


def test_a_saved_result_reads_back_and_starts_the_solver(model, solver, tmp_path):
    found = mw.solve(mw.example(model), method="search")
    mw.export(found, tmp_path / "start.json")
    saved = mw.read_result(tmp_path / "start.json")
    assert saved == found
    start = mw.solve(mw.example(model), method="milp", solver=solver, warm_start=saved).warm_start
    assert (start.method, start.objective, start.accepted) == ("search", found.objective, True)


def test_a_broken_start_is_rejected_with_its_rule(model):
    plan = solved(model).plan
    broken = with_flows(plan, plan.movements[1:])
    result = mw.solve(mw.example(model), warm_start=broken, gap=0)
    assert_optimal(result, solved(model).objective)
    assert not result.warm_start.accepted
    assert any(rule in " ".join(result.messages) for rule in broken_rules(mw.example(model), broken))


def test_closing_a_site_and_opening_it_again(model):
    best = solved(model)
    site = next(site for site in best.plan.openings if site.table != "depots")
    name = ":".join(filter(None, site.key))
    closed = mw.change(mw.example(model), close=name)
    assert "status" in broken_rules(closed, best.plan)
    without = mw.solve(closed, gap=0)
    assert without.objective > best.objective
    assert site.key not in without.plan.runs
    assert_optimal(mw.solve(mw.change(closed, open=name), gap=0), best.objective)


def test_a_flow_on_no_leg_is_a_violation(model):
    plan = solved(model).plan
    stray = plan.movements[0]._replace(to_table="nowhere")
    assert broken_rules(mw.example(model), replace(plan, movements=(*plan.movements, stray))) == {"unknown"}


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_exported_milp_has_the_optimum_of_the_model(model, suffix, tmp_path):
    mw.export(mw.example(model), tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    best = solved(model)
    assert highs.getObjectiveValue() == pytest.approx(best.details.get("single_level_cost", best.objective), rel=1e-6)


@pytest.mark.parametrize("name", ["folder", "book.xlsx", "tables.json"])
def test_every_container_gives_the_same_instance(model, name, tmp_path):
    original = mw.example(model)
    mw.export(original, tmp_path / name)
    again = mw.read(tmp_path / name)
    assert again.data.settings == original.data.settings
    assert {name: table.cells for name, table in again.data.tables.items()} == {
        name: table.cells for name, table in original.data.tables.items()
    }
    assert again.warnings == ()


def test_the_generator_repeats_by_seed(model):
    def cells(seed):
        return [table.cells for table in mw.generate(model, seed=seed).data.tables.values()]

    assert cells(1) == cells(1) != cells(2)


def test_a_users_constraint_is_honoured(model):
    instance, best = mw.example(model), solved(model)
    custom = mw.formulate(instance)
    custom.dearer = Constraint(expr=custom.cost.expr >= 1.01 * best.objective)
    result = mw.solve(instance, model=custom)
    assert result.objective >= 1.01 * best.objective * (1 - 1e-6)
    assert mw.check(instance, result).feasible
