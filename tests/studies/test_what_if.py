from itertools import product

import pytest

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from tests.support import collection, edited, folder_of

every_model = pytest.mark.parametrize("model", MODELS)
AMOUNTS = {
    "network": "sources.amount",
    "collection": "sources.amount",
    "municipal": "sources.amount",
    "disaster": "zones.amount",
    "demolition": "projects.demand_*",
    "bulky": "scenarios.amount",
}
TOWNS, SITES = "id,x,y,amount / A,0,0,1 / B,10,0,2 / C,4,0,1", "id,x,y,fixed_cost / S,0,0,5 / T,10,0,6 / U,5,0,7.5"


@pytest.fixture
def study(tmp_path):
    """By hand: S and T cost 11 + 4 = 15; T alone 6 + 10 + 6 = 22; S alone 5 + 20 + 4 = 29."""
    mw.export(collection(TOWNS, SITES), tmp_path / "study")
    return tmp_path / "study"


def test_a_sweep_over_a_setting(study, cli):
    swept = cli("sweep", study, "max_sites=0,1,2", "--json")
    rows = swept.json["rows"]
    assert (swept.code, [row["objective"] for row in rows]) == (0, [None, 22, 15])
    assert (rows[2]["start"], rows[2]["opens"], rows[2]["closes"]) == (22, ["S"], [])


@pytest.mark.parametrize(
    "what", ["max_site=1", "sources.amount=x1,x-1", "sources.id=x2", "towns.amount=x2", "max_sites"]
)
def test_a_bad_sweep_is_refused(what, study, cli):
    assert cli("sweep", study, what).code == 2


@every_model
def test_a_factor_gives_the_optimum_of_the_edited_tables(model):
    instance, prefix = mw.example(model), AMOUNTS[model].split(".")[1].rstrip("*")
    swept = mw.sweep(instance, AMOUNTS[model], ["x1", "x1.05"], gap=0)
    grown = edited(instance, lambda table, column, cell: cell * 1.05 if column.startswith(prefix) else cell)
    assert swept.results[1].objective == pytest.approx(mw.solve(grown, gap=0).objective, rel=1e-6)
    assert swept.rows["start"][1] >= swept.rows["objective"][1] * (1 - 1e-9)


def test_forced_sites_are_priced_against_the_optimum(study, cli):
    against = cli("solve", study, "--close", "T", "--close", "U", "--json").json["against_optimum"]
    assert (against["today"], against["best"], against["saving"], against["opens"]) == (29, 15, 14, ["T"])
    assert against["rerouted"] == [{"id": "B", "today": ["S"], "best": ["T"]}]
    assert "against_optimum" not in cli("solve", study, "--close", "T", "--no-saving", "--json").json


@pytest.mark.parametrize(
    ("table", "cost"),
    [
        ("Town;Site / A;T / B;T / C;T", 22),
        ("from,to,amount / A,T,1 / B,S,2 / C,S,", 45),
        ("id / S", 29),
        ("site,open / S,no / T,yes / U,", 22),
    ],
)
def test_a_typed_plan_is_priced_against_the_optimum(table, cost, study, cli, tmp_path):
    folder_of(tmp_path, today=table)
    found = cli("check", study, tmp_path / "today.csv", "--json").json
    assert (found["feasible"], found["objective"], found["against_optimum"]["saving"]) == (True, cost, cost - 15)
    assert f"saves {cost - 15}.00" in cli("check", study, tmp_path / "today.csv").out


def test_a_typed_plan_with_a_slip_or_a_town_left_out(study, cli, tmp_path):
    folder_of(tmp_path, slip="from,to / A,Z", short="from,to / A,S")
    assert "slip.csv, row 2, column to: 'Z' is not a place" in cli("check", study, tmp_path / "slip.csv").err
    assert cli("check", study, tmp_path / "short.csv").code == 1


@every_model
def test_a_design_alone_gets_its_best_flows(model):
    instance = mw.example(model)
    best = mw.solve(instance, gap=0)
    saving = mw.against_optimum(instance, mw.Plan.from_tables(best.plan.opened, []))
    assert (saving.amount, saving.opens, saving.closes) == (pytest.approx(0, abs=2e-4 * best.objective), [], [])


def test_the_best_designs_are_those_of_an_enumeration(study, cli):
    costs = []
    for flags in product((0, 1), repeat=3):
        sites = [site for site, flag in zip(((0, 5), (10, 6), (5, 7.5)), flags) if flag]
        nearest = [(min(sites, key=lambda site: abs(site[0] - x)), x, t) for x, t in ((0, 1), (10, 2), (4, 1)) if sites]
        if sites and {site for site, _, _ in nearest} == set(sites):
            costs.append(sum(fixed for _, fixed in sites) + sum(abs(site[0] - x) * t for site, x, t in nearest))
    designs = cli("solve", study, "--designs", 4, "--json").json["designs"]
    assert [design["extra_cost"] for design in designs] == [cost - 15 for cost in sorted(costs)[:4]]
    assert all(design["proven"] for design in designs)


def test_cheap_idle_sites_make_no_designs_and_hide_none():
    idle = "".join(f" / Far{number},{100 + number},0,0.01" for number in range(12))
    designs = mw.solve(collection(TOWNS, SITES + idle), designs=2).details["designs"]
    assert [design["objective"] for design in designs] == [15, 19.5]


def test_a_saving_under_random_data_compares_expected_costs():
    instance, options = mw.example("bulky-sampled"), {"seed": 2, "time_limit": 30}
    today = mw.solve(mw.change(instance, close="Maarsbergen"), **options)
    saving = mw.against_optimum(instance, today, time_limit=30)
    before, after = (each.details["sampling"]["upper"]["mean"] for each in (today, saving.best))
    assert saving.amount == before - after > 0


def test_an_output_that_cannot_be_drawn_does_not_cost_the_others(study, cli, tmp_path):
    failed = cli("sweep", study, "max_sites=0", "-o", tmp_path / "no.png", "-o", tmp_path / "no.xlsx")
    assert ("no chart" in failed.err, (tmp_path / "no.xlsx").exists()) == (True, True)


@every_model
@pytest.mark.parametrize("is_large", [False, True])
def test_designs_are_distinct_and_in_order(model, is_large, monkeypatch):
    monkeypatch.setattr("milpwaste.studies.designs.MOST_ROUTES", 0 if is_large else 10_000)
    designs = mw.solve(mw.example(model), designs=2, gap=0).details["designs"]
    assert designs[0]["extra_cost"] == 0 < designs[1]["extra_cost"]
    assert designs[1]["opens"] or designs[1]["closes"]
    assert designs[1]["proven"] != is_large
