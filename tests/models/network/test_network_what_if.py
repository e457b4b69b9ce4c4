"""Plants by name, and plans that a user types. Every cost here is worked out by hand."""

import pandas as pd
import pyomo.environ as pyo
import pytest

import milpwaste as mw
from milpwaste.studies import designs
from tests.support import broken_rules, instance_of

TABLES = {
    "sources": "id,x,y / town,0,0",
    "amounts": "source,material,amount / town,waste,10",
    "sites": "id,x,y / A,0,0 / B,1,0",
    "periods": "id,growth / 2030,1 / 2035,2",
    "processes": "technology,material,unit_cost / tip,waste,10 / burn,waste,0",
    "plants": """site,technology,size,capacity,fixed_cost,build_cost,total_capacity,status,extends
        *,burn,small,10,5,30,,,
        *,burn,large,20,8,150,,,
        B,tip,old,,1,1000,10,existing,
        B,tip,more,,2,7,100,,old""",
}
STUDY = instance_of({"model": "network"}, **TABLES)
BEST = 30 + 2 * 5 + 30 + 5 + 10
"""A small burner at A from the start, and another at B from 2035."""


def runs(plan):
    return {":".join(key[1:]): periods for key, periods in plan.runs.items()}


def statuses(instance):
    return {":".join(plant.key): plant.status for plant in instance.plants if plant.status in ("open", "closed")}


def cost(plan, instance=STUDY):
    verdict = mw.check(instance, plan)
    assert verdict.feasible, verdict.violations
    return verdict.objective


def typed(tmp_path, text, instance=STUDY):
    (path := tmp_path / "plan.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return mw.read_plan(path, instance)


@pytest.mark.parametrize(
    ("name", "closed"),
    [
        ("plants:A:burn:small", ["A:burn:small"]),
        ("B:burn", ["B:burn:small", "B:burn:large"]),
        ("B", ["B:burn:small", "B:burn:large", "B:tip:old", "B:tip:more"]),
        ("*:burn:large", ["A:burn:large", "B:burn:large"]),
    ],
)
def test_a_short_name_closes_all_that_it_covers(name, closed):
    assert statuses(mw.change(STUDY, close=name)) == dict.fromkeys(closed, "closed")


def test_opening_takes_one_plant():
    assert statuses(mw.change(STUDY, open="A:burn:large", close="A")) == {
        "A:burn:large": "open",
        "A:burn:small": "closed",
    }
    with pytest.raises(mw.InputError, match=r"ambiguous. Choose from: plants:A:burn:small, plants:A:burn:large"):
        mw.change(STUDY, open="A:burn")
    with pytest.raises(mw.InputError, match="Did you mean 'A:burn'"):
        mw.change(STUDY, close="A:burnn")
    with pytest.raises(mw.InputError, match="both open and closed"):
        mw.change(STUDY, open="A:burn:small", close="A:burn:small")


def test_an_existing_plant_is_kept_open_for_its_fixed_cost_alone():
    for instance in (STUDY, mw.change(STUDY, close="B:tip")):
        assert mw.solve(mw.change(instance, open="B:tip:old")).objective == pytest.approx(BEST + 2)


def test_a_plant_that_can_grow_is_kept_in_use_at_either_size():
    result = mw.solve(mw.change(STUDY, open="B:tip"))
    assert (result.objective, runs(result.plan)["B:tip:old"]) == (pytest.approx(BEST + 2), ["2030", "2035"])
    assert any("tip at B stays in use" in message for message in result.messages)
    grown = mw.solve(mw.change(STUDY, open="B:tip", close=["A", "B"]))  # the old tip is full after 2030
    assert runs(grown.plan) == {"B:tip:old": ["2030"], "B:tip:more": ["2035"]}
    assert grown.objective == pytest.approx(1 + 7 + 2 + 30 * 11)
    assert mw.solve(mw.change(STUDY, open="B:tip", close=["A", "B", "B:tip:more"])).status == "infeasible"
    with pytest.raises(mw.InputError, match="both open and closed"):
        mw.change(STUDY, open="B:tip", close="B:tip")
    with pytest.raises(mw.InputError, match="Each size of tip at B is closed"):
        mw.change(STUDY, open="B:tip", close=["B:tip:old", "B:tip:more"])


def test_the_name_of_its_site_keeps_a_plant_that_can_grow(cli, tmp_path):
    tables = {"plants": TABLES["plants"].replace("*", "A"), "targets": "measure,technology,maximum / plants,burn,1"}
    mw.export(instance_of({"model": "network"}, **TABLES | tables), tmp_path / "study.json")
    result = cli("solve", tmp_path / "study.json", "--open", "B", "--json").json
    assert result["objective"] == pytest.approx(30 + 2 * 5 + 2 + 10 * 11)  # a small burner, and the old tip
    assert [row["period"] for row in result["opened"] if row["id"] == "B"] == ["2030", "2035"]


def test_complete_takes_names_or_a_schedule():
    assert cost(mw.complete(STUDY, ["A:burn:large"])) == pytest.approx(150 + 2 * 8)
    assert cost(mw.complete(STUDY, ["B:tip:more"])) == pytest.approx(7 + 2 * 2 + 30 * 11)  # in the old one's place
    grown = pd.DataFrame({"id": "B", "option": "tip", "size": ["old", "more"], "period": [2030, 2035]})
    assert cost(mw.complete(STUDY, grown)) == pytest.approx(1 + 7 + 2 + 30 * 11)
    best = mw.solve(STUDY).plan
    assert [cost(mw.complete(STUDY, each)) for each in (best, best.opened, best.openings)] == pytest.approx([BEST] * 3)
    late = {"id": "B:tip:old", "period": "2035"}
    for impossible in (["A:burn:small"], ["A:burn:small", "A:burn:large"], ["A:burn:large", late]):
        assert mw.complete(STUDY, impossible) is None


def test_a_typed_list_of_plants_is_priced_in_its_periods(tmp_path):
    plan = typed(tmp_path, "site,technology,size,first_period / A,burn,small, / B,burn,small,2035")
    assert runs(plan) == {"A:burn:small": ["2030", "2035"], "B:burn:small": ["2035"]}
    saving = mw.against_optimum(STUDY, typed(tmp_path, "id / A:burn:small / B:burn:small")).to_dict()
    assert (saving["saving"], saving["retimed"]) == (
        pytest.approx(5),
        ["B:burn:small (2035 only, was 2030 to 2035)"],
    )
    with pytest.raises(mw.InputError, match=r"row 2.*no period '2031'"):
        typed(tmp_path, "id,period / A:burn:small,2031")


def test_typed_flows_get_the_cheapest_plants_that_carry_them(tmp_path):
    assert cost(typed(tmp_path, "from,to / town,A")) == pytest.approx(150 + 2 * 8)
    assert runs(typed(tmp_path, "from,to,technology / town,B,tip")) == {"B:tip:old": ["2030"], "B:tip:more": ["2035"]}
    overloaded = mw.change(STUDY, columns={"amounts.amount": "x2"})
    assert broken_rules(overloaded, typed(tmp_path, "from,to / town,A", overloaded)) == {"capacity"}
    with pytest.raises(mw.InputError, match=r"row 2: tip and burn would each fit. Say which in the column technology"):
        typed(tmp_path, "from,to / town,B")


def test_a_sweep_repairs_its_start_and_names_each_plant_once():
    rows = mw.sweep(STUDY, "amounts.amount", ["x0.5", "x1"]).to_dict()["rows"]
    assert [row["objective"] for row in rows] == pytest.approx([30 + 2 * 5, BEST])
    assert (rows[0]["opened"], rows[1]["opens"], rows[1]["start"]) == (
        ["A:burn:small"],
        ["B:burn:small"],
        pytest.approx(BEST),
    )


def test_the_next_design_uses_other_plants(monkeypatch):
    first, second = mw.solve(STUDY, designs=2).details["designs"]
    assert (first["objective"], second["objective"]) == pytest.approx((BEST, 30 + 2 * 5 + 2 * 1 + 10 * 11))
    assert (second["opens"], second["closes"]) == (["B:tip:old"], ["B:burn:small"])
    monkeypatch.setattr(designs, "MOST_ROUTES", 0)
    searched = mw.solve(STUDY, designs=2).details["designs"][1]
    assert searched["closes"]
    assert searched["objective"] > second["objective"] - 1e-6


def test_ones_own_constraint_objective_and_solver():
    model = mw.formulate(STUDY)
    model.one_plant = pyo.Constraint(expr=sum(model.ever_open.values()) <= 1)
    assert mw.solve(STUDY, model=model).objective == pytest.approx(150 + 2 * 8)
    pyo.SolverFactory("appsi_highs").solve(model)
    assert cost(mw.plan_from(STUDY, model)) == pytest.approx(150 + 2 * 8)
    model.cost.deactivate()
    model.tipped = pyo.Objective(expr=model.received["B", "tip", "waste", "2035", ""], sense=pyo.maximize)
    assert mw.solve(STUDY, model=model).objective == pytest.approx(20)


def test_a_heuristic_of_ones_own_is_measured():
    def one_large(instance):
        return mw.complete(instance, ["A:burn:large"])

    row = mw.compare(STUDY, [one_large], runs=1, jobs=1).to_dict()["rows"][0]
    assert (row["best"], row["exact"]) == pytest.approx((150 + 2 * 8, BEST))


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_our_own_reports_read_back(name, tmp_path):
    mw.export(mw.solve(STUDY), tmp_path / name)
    assert cost(mw.read_plan(tmp_path / name, STUDY)) == pytest.approx(BEST)
