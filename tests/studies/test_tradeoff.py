"""The front of cost against emissions, on studies whose fronts are worked out by hand."""

import json
import math
from dataclasses import replace

import pytest
from distributed import LocalCluster

import milpwaste as mw
from milpwaste.cli import main
from milpwaste.studies.front import front_points
from tests.support import instance_of


def study(processes, plants, settings=None, **tables):
    """100 t at the one site, so that nothing is paid for hauls."""
    return instance_of(
        {"model": "network", **(settings or {})},
        sources="id,x,y,amount / town,0,0,100",
        sites="id,x,y / A,0,0",
        processes=f"technology,material,unit_cost,emissions / {processes}",
        plants=f"site,technology,fixed_cost,build_cost / {plants}",
        **tables,
    )


# `tip` is as cheap as `dump` but cleaner, and `gold` is as clean as `burn` but dearer.
PROCESSES = "dump,waste,1,3 / tip,waste,1,2 / burn,waste,3,-1 / gold,waste,9,-1"
PLANTS = "A,dump,0,0 / A,tip,0,0 / A,burn,0,50 / A,gold,0,0"
SPLIT = study(PROCESSES, PLANTS)
FRONT = [(200, 100), (100, 100 + 50 + 200 / 3), (0, 100 + 50 + 400 / 3), (-100, 350)]


def assert_front(front, expected):
    assert front.rows[["emissions", "objective"]].to_numpy().tolist() == [
        pytest.approx(each, abs=1e-4) for each in expected
    ]


def test_the_ends_break_ties_and_the_caps_are_evenly_spaced():
    progress = []
    front = mw.tradeoff(SPLIT, points=4, gap=0, on_progress=lambda *counts: progress.append(counts))
    assert_front(front, FRONT)
    rows = front.to_dict()["rows"]
    assert [row["max_emissions"] for row in rows] == [None, *(pytest.approx(cap, abs=1e-4) for cap in (100, 0, -100))]
    assert [row["cost_per_avoided"] for row in rows] == [None, *map(pytest.approx, (3.5 / 3, 2 / 3, 2 / 3))]
    assert "A:burn" in rows[1]["opens"]
    for row, result in zip(rows, front.results, strict=True):
        assert row["bound"] == pytest.approx(row["objective"]) == mw.check(SPLIT, result).objective
        assert (result.details["emissions"], "own_objective" in result.details) == (row["emissions"], False)
    assert progress == [(done, 4) for done in range(5)]


def test_caps_that_lead_to_one_plan_give_one_row():
    assert_front(mw.tradeoff(study(PROCESSES, PLANTS, {"single_source": "yes"}), points=4), [FRONT[0], FRONT[-1]])


def test_unfinished_solves_share_their_plans_and_bounds():
    template = mw.solve(SPLIT)

    def found(emissions, cost, bound):
        return replace(template, details={"emissions": emissions}, objective=cost, bound=bound)

    solved = {math.inf: found(9, 10, 8), 7: found(7, 30, 12), 5: found(4, 20, 15), 3: found(3, 40, None)}
    points = [(cap, each.objective, each.bound, each.status) for cap, each in front_points(solved, [])]
    assert points == [(math.inf, 10, 8, "feasible"), (7, 20, 12, "feasible"), (3, 40, 15, "feasible")]


def test_the_cleanest_plan_keeps_the_studys_own_rules():
    limited = study(
        "tip,waste,1,2 / sort,waste,2,1 / burn,waste,3,0",
        "A,tip,0,0 / A,sort,0,10 / A,burn,0,50",
        {"max_emissions": 150},
        targets="measure,maximum / investment,20",
    )
    front = mw.tradeoff(limited, points=2)
    assert_front(front, [(150, 160), (100, 210)])
    assert front.rows["max_emissions"][0] == 150


@pytest.mark.parametrize(("emissions", "words"), [(0, "emits nothing"), (2, "also the cleanest")])
def test_with_nothing_to_trade_there_is_one_row_and_a_reason(emissions, words):
    front = mw.tradeoff(study(f"tip,waste,1,{emissions}", "A,tip,0,0"))
    assert_front(front, [(100 * emissions, 100)])
    assert words in front.messages[0]


def test_what_has_no_front_is_told_why():
    with pytest.raises(mw.InputError, match="collection model has no emissions"):
        mw.tradeoff(mw.example("collection"))
    with pytest.raises(mw.InputError, match="2 or more"):
        mw.tradeoff(SPLIT, points=1)
    front = mw.tradeoff(mw.change(SPLIT, settings={"max_emissions": -101}))
    assert (front.results, "infeasible" in front.messages[0]) == ((), True)


def test_an_interrupt_keeps_the_finished_points():
    def interrupt(done, _):
        if done == 2:
            raise KeyboardInterrupt

    front = mw.tradeoff(SPLIT, points=4, on_progress=interrupt)
    assert_front(front, [FRONT[0], FRONT[-1]])
    assert front.to_dict()["interrupted"]


def test_the_command_writes_its_files(tmp_path, capsys):
    mw.export(SPLIT, tmp_path / "study")
    files = [tmp_path / f"front.{suffix}" for suffix in ("html", "svg", "xlsx", "csv")]
    with pytest.raises(SystemExit) as end:
        main(["tradeoff", str(tmp_path / "study"), "--points", "2", "--json", *(f"-o{file}" for file in files)])
    assert end.value.code == 0
    assert [row["objective"] for row in json.loads(capsys.readouterr().out)["rows"]] == pytest.approx([100, 350])
    assert all("Cost against emissions" in file.read_text(encoding="utf-8") for file in files[:2])
    assert all(file.stat().st_size for file in files)


def test_a_cluster_gives_the_same_front_and_sweep():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        assert_front(mw.tradeoff(SPLIT, points=4, gap=0, scheduler=cluster.scheduler_address), FRONT)
        swept = mw.sweep(SPLIT, "max_emissions", [200, -100], scheduler=cluster.scheduler_address)
    assert swept.rows["objective"].tolist() == pytest.approx([100, 350])
