import csv
import json

import pytest
from matplotlib.figure import Figure
from rich.console import Console

import milpwaste as mw
from milpwaste.reports.terminal import show_sheets
from tests.support import ROOT, collection, rows

NAME = r"=A|B_1 & <b>[red]"
INSTANCE = collection("id,x,y,amount / A,0,0,1", "id,x,y,fixed_cost / N,0,0,100 / S,0,0,125", {"name": NAME})


def to_site(site, opened):
    flows = [{"from_table": "sources", "from": "A", "to_table": "sites", "to": site, "amount": 1}]
    return mw.Plan.from_tables(rows(f"table,id / sites,{opened}"), flows)


def by_turns(instance, seed):
    return to_site("NS"[seed % 2], "NS"[seed % 2])


def cheating(instance):
    return to_site("S", "N")


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    journal = tmp_path_factory.mktemp("runs")
    return mw.compare(INSTANCE, ["search", by_turns, cheating], runs=2, warm_starts=True, journal=journal)


def test_a_users_function_stands_among_the_methods(comparison):
    table = comparison.rows.set_index("method")
    assert table.loc["by_turns", ["best", "mean", "gap_mean_percent", "proven"]].tolist() == [100, 112.5, 12.5, True]
    assert table.loc["cheating", "plans"] == 0
    assert "not_open" in comparison.messages[0]
    assert comparison.ri.loc[0, "mean_percent"] == pytest.approx(100 * 12.5 / 112.5)


def test_cold_stands_beside_warm(comparison):
    cold, warm, own, broken = comparison.to_dict()["warm_starts"]
    assert (own["start"], own["accepted"], own["objective"]) == ("by_turns", True, 100)
    assert (broken["accepted"], broken["objective"]) == (None, 100)
    assert "not_open" in broken["message"]
    assert (cold["start"], cold["accepted"], warm["start"], warm["accepted"]) == ("cold", None, "search", True)
    assert warm["first_plan_seconds"] <= warm["proof_seconds"]


def test_each_run_has_a_row(comparison, tmp_path):
    runs = comparison.runs.set_index(["method", "seed"])
    assert len(runs) == 6
    assert runs.loc["by_turns", "gap_percent"].tolist() == [0, 25]
    assert runs.loc["by_turns", "time_to_target"].notna().tolist() == [True, False]
    assert "not_open" in runs.loc[("cheating", 1), "message"]
    assert comparison.profiles.groupby("method")["share"].max().to_dict() == {
        "search": 1,
        "by_turns": 0.5,
        "cheating": 0,
    }
    mw.export(comparison, tmp_path / "out")
    assert len(json.loads((tmp_path / "out/tables.json").read_text())["runs"]) == 6
    assert len((tmp_path / "out/tables-runs.csv").read_text().splitlines()) == 7


def test_the_curves_are_drawn(comparison, tmp_path):
    for chart in ("profile", "target"):
        lines = comparison.plot(chart, Figure().subplots()).lines
        assert [line.get_ydata()[-1] for line in lines] == [100, 50, 0]
    assert comparison.plot("convergence", Figure().subplots()).lines[1].get_ydata()[-1] == 12.5
    mw.export(comparison, tmp_path / "page.html")
    assert "Time, as a multiple of the quickest" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_names_stay_text_in_every_format(comparison, tmp_path):
    mw.export(comparison, tmp_path / "out")
    assert r"=A\|B\_1 \& \<b\>\[red\]" in (tmp_path / "out/tables.md").read_text()
    assert r"=A\textbar{}B\_1 \& \textless{}b\textgreater{}{[}red{]}" in (tmp_path / "out/tables.tex").read_text()
    for name in ("tables.csv", "tables-relative-improvement.csv"):
        assert list(csv.reader((tmp_path / "out" / name).read_text().splitlines()))[1][0] == f"'{NAME}"


def test_a_narrow_terminal_folds_no_figure(comparison):
    console = Console(width=60, record=True)
    console.print(show_sheets(comparison.sheets))
    assert all(words in console.export_text(clear=False) for words in (NAME, "112.50", "Gap mean %"))


def test_the_command_prints_json_and_passes_parameters(cli):
    example = ROOT / "instances" / "demolition"
    command = ["compare", example, "--methods", "ipso,pso", "--runs", 2, "--json", "--param", "iterations=3"]
    printed = cli(*command, "--param", "pso.particles=5")
    assert [row["method"] for row in printed.json["rows"]] == ["ipso", "pso"]
    assert printed.json["ri"][0]["over"] == "pso"
    assert "5 of 5 runs done" in printed.err
    assert cli(*command, "--param", "pso.particles=many").code == 2


@pytest.mark.parametrize(
    "arguments",
    [["--methods", "serach"], ["--runs", 0], ["--param", "colour=red"], ["-o", "x.doc"], ["--scheduler", "no://where"]],
)
def test_bad_options_are_exit_2(cli, arguments):
    assert cli("compare", ROOT / "instances" / "collection", "--methods", "search", *arguments).code == 2


def test_a_users_function_is_not_measured_on_one_sample_against_expected_costs():
    with pytest.raises(mw.InputError, match="drawn at random"):
        mw.compare(mw.example("bulky-sampled"), ["ga", cheating])
