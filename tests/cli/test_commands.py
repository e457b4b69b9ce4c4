import json
import subprocess
import sys

import pytest

import milpwaste as mw
from tests.support import folder_of


@pytest.fixture
def study(tmp_path, cli):
    assert cli("example", "collection", "-o", tmp_path / "study").code == 0
    return tmp_path / "study"


def test_solve_prints_sites_costs_and_proof(cli, study):
    printed = cli("solve", study)
    assert printed.code == 0
    for words in (
        "Alderford Depot",
        "8,650",
        "fixed",
        "248,000.00",
        "Proven optimal",
        "The solver was not needed: milpwaste proved the bound itself, by branch and bound.",
    ):
        assert words in printed.out


def test_json_has_the_keys_of_the_format(cli, study):
    result = cli("solve", study, "--json", "--open", "West Common", "--close", "sites:Dunwell Sidings").json
    assert set(result) >= {
        *("format", "model", "method", "seed", "status", "stopped_by", "seconds", "objective", "bound"),
        *("gap_percent", "warm_start", "costs", "opened", "flows", "messages"),
    }
    assert set(result["flows"][0]) >= {"from_table", "from", "to_table", "to", "material", "amount", "scenario"}
    opened = {site["id"] for site in result["opened"]}
    assert "West Common" in opened
    assert "Dunwell Sidings" not in opened


def test_no_plan_is_exit_1(cli, study):
    printed = cli("solve", study, "--set", "max_sites=1", "--json")
    assert (printed.code, printed.json["status"], printed.json["objective"]) == (1, "infeasible", None)
    assert cli("check", study, "--set", "max_sites=1").code == 1


def test_check_prices_a_result_and_finds_a_violation(cli, study, tmp_path):
    saved = tmp_path / "plan.json"
    result = cli("solve", study, "-o", saved, "--json").json
    assert cli("check", study, saved, "--json").json["objective"] == result["objective"]
    assert cli("solve", study, "--method", "milp", "--warm-start", saved, "--json").json["warm_start"]["accepted"]
    for flow in result["flows"]:
        flow["to"] = "Alderford Depot"
    saved.write_text(json.dumps(result))
    printed = cli("check", study, saved)
    assert printed.code == 1
    assert "over its capacity of 9,000" in printed.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "max_site=2"], "Did you mean 'max_sites'"),
        (["--set", "max_sites"], "NAME=VALUE"),
        (["--open", "Old Quary"], "Did you mean 'Old Quarry'"),
        (["--open", "Old Quarry", "--close", "Old Quarry"], "both"),
        (["--method", "exact"], "Choose from"),
        (["--warm-start", "missing.json"], "cannot be read"),
        (["-o", "missing/plan.json"], "does not exist"),
        (["-o", "plan.doc"], "can be written as"),
        (["--format", "orlib"], "is a folder. Name one of its files"),
    ],
)
def test_bad_input_is_exit_2(cli, study, arguments, words):
    printed = cli("solve", study, *arguments)
    assert (printed.code, printed.out) == (2, "")
    assert words in printed.err


def test_the_input_is_never_the_output(cli, study, tmp_path):
    book = tmp_path / "study.json"
    assert cli("export", study, "-o", book).code == 0
    assert cli("solve", book, "-o", book).code == cli("export", book, "-o", book, "--force").code == 2
    assert mw.read(book).model == "collection"


def test_ids_stay_text_in_the_terminal(cli, tmp_path):
    sites = "id,x,y,fixed_cost,status / [red]x,0,0,1,open / \x1b[2Jy,0,0,1,open / :smile:,0,0,1,open"
    folder_of(tmp_path, settings="setting,value / model,collection", sources="id,x,y,amount / A,0,0,1", sites=sites)
    printed = cli("solve", tmp_path).out
    assert all(name in printed for name in ("[red]x", "\\x1b[2Jy", ":smile:"))


def test_generate_and_list(cli, tmp_path):
    assert "collection" in cli("example").out
    assert "--capacity" in cli("generate", "collection").out
    assert cli("generate", "collection", "--size", 12, "--capacity=tight", "-o", tmp_path / "g.xlsx").code == 0
    drawn = mw.read(tmp_path / "g.xlsx")
    assert (len(drawn.source_ids), set(drawn.sites.capacity)) == (12, {40})
    assert cli("generate", "collection", "--size", "many", "-o", tmp_path / "h").code == 2


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "milpwaste", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "solve" in done.stdout
    assert not {"numpy", "pandas", "pyomo", "numba"} & {
        line.split("|")[-1].strip() for line in done.stderr.splitlines()
    }


def test_an_answer_replaces_no_table_and_no_instance(cli, study, tmp_path):
    assert cli("export", study, "-o", tmp_path / "other.json").code == 0
    assert "holds an instance" in cli("solve", study, "-o", tmp_path / "other.json").err
    assert "input itself" in cli("compare", study, "--methods", "search", "-o", study / "sites.csv").err


def test_a_path_that_the_system_refuses_is_exit_2(cli):
    assert cli("check", "x" * 300).code == 2
