"""Whatever a release offered keeps working: its names, flags and Pyomo components, and the files that it wrote.

Each folder of `../shared/released` is a release. It holds `surface.json`, and for each model an instance in every
container with its result.
"""

import csv
import inspect
import json
import re

import pytest

import milpwaste as mw
from milpwaste.reports.files import WRITERS
from tests.support import SHARED, assert_optimal, needs_shared, tables_of

pytestmark = needs_shared

RELEASES = sorted(path.parent for path in SHARED.glob("released/*/surface.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
each_result = pytest.mark.parametrize(
    "saved",
    [path for release in RELEASES for path in sorted(release.glob("*-result.json"))],
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)


def content(path):
    return json.loads(path.read_text(encoding="utf-8"))


def surface(release, part):
    return content(release / "surface.json")[part]


def instance_path(saved, suffix=""):
    return saved.with_name(saved.name.removesuffix("-result.json") + suffix)


def assert_holds(now, then, where="content"):
    """Keys may have been added, at any depth."""
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), where
        for key in then:
            assert_holds(now[key], then[key], f"{where}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for position, pair in enumerate(zip(now, then)):
            assert_holds(*pair, f"{where}[{position}]")
    else:
        assert now == (pytest.approx(then, rel=1e-12) if isinstance(then, float) else then), where


def test_there_is_a_release_to_hold():
    assert RELEASES
    for release in RELEASES:
        assert {content(path)["model"] for path in release.glob("*-result.json")} == {*surface(release, "components")}


@each_release
def test_every_name_is_offered(release):
    assert [name for name in surface(release, "names") if name not in mw.__all__ or not hasattr(mw, name)] == []


@each_release
def test_every_argument_is_taken_as_before(release):
    for name, arguments in surface(release, "functions").items():
        now = inspect.signature(getattr(mw, name)).parameters
        then = dict(argument.split(":") for argument in arguments)
        assert {each: now[each].kind.name for each in then if each in now} == then, name
        in_order = [each for each, kind in then.items() if kind.startswith("POSITIONAL")]
        assert list(now)[: len(in_order)] == in_order, name
        added = [each for each in now.values() if each.name not in then and not each.kind.name.startswith("VAR")]
        assert [each.name for each in added if each.default is each.empty] == [], f"{name} requires more"


@each_release
def test_every_attribute_is_there(release):
    for name, attributes in surface(release, "attributes").items():
        kind = getattr(mw, name)
        declared = [each for base in kind.__mro__ for each in inspect.get_annotations(base)]
        assert set(attributes) - {*dir(kind), *declared} == set(), name


@each_release
def test_every_flag_is_taken(release, cli):
    for command, flags in surface(release, "flags").items():
        printed = cli(command, "--help")
        assert printed.code == 0
        for short, long in flags:
            spelling = f"{short}, {long}" if short else long
            assert re.search(rf"^  (-\w, )?{spelling}(?![\w-])", printed.out, re.MULTILINE), f"{command} {spelling}"


@each_release
def test_every_pyomo_component_is_there(release):
    for model, names in surface(release, "components").items():
        formulated = mw.formulate(mw.read(release / model))
        assert [name for name in names if formulated.component(name) is None] == [], model


@each_result
def test_an_instance_opens_whole_from_every_container(saved, tmp_path):
    folder, book, document = (mw.read(instance_path(saved, suffix)) for suffix in ("", ".xlsx", ".json"))
    assert not (*folder.warnings, *book.warnings, *document.warnings)
    assert tables_of(folder) == tables_of(book) == tables_of(document)
    mw.export(document, tmp_path / "again.json")
    assert_holds(content(tmp_path / "again.json"), content(instance_path(saved, ".json")))
    for table in instance_path(saved).glob("*.csv"):
        if table.stem != "settings":
            with table.open(encoding="utf-8", newline="") as file:
                header, *rows = csv.reader(file)
            cells = folder.data.tables[table.stem].cells
            assert {len(cells[column]) for column in header} == {len(rows)}, table.name


@each_result
def test_an_instance_solves_to_the_recorded_cost_with_the_same_keys(saved):
    then = content(saved)
    result = mw.solve(mw.read(instance_path(saved)), gap=0, seed=then["seed"])
    assert_optimal(result, then["objective"])
    now = result.to_dict()
    assert then.keys() <= now.keys()
    assert then["costs"].keys() <= now["costs"].keys()
    for table in ("opened", "flows", "history", "places"):
        assert then[table][0].keys() <= now[table][0].keys()


@each_result
def test_a_result_reads_whole_and_passes_the_checker(saved, cli):
    then = content(saved)
    assert_holds(mw.read_result(saved).to_dict(), then)
    verdict = cli("check", instance_path(saved), saved, "--json").json
    assert (verdict["feasible"], verdict["objective"]) == (True, pytest.approx(then["objective"]))
    assert {name: verdict["costs"][name] for name in then["costs"]} == pytest.approx(then["costs"])


@each_result
def test_a_result_is_written_in_every_format(saved, tmp_path):
    result = mw.read_result(saved)
    for suffix in WRITERS:
        mw.export(result, path := tmp_path / f"plan{suffix}")
        assert path.stat().st_size > 100
    assert_holds(content(tmp_path / "plan.json"), content(saved))
    assert content(saved)["opened"][0]["id"] in (tmp_path / "plan.html").read_text(encoding="utf-8")


@each_result
def test_a_result_is_a_warm_start(saved, cli):
    then = content(saved)
    now = cli("solve", instance_path(saved), "--method", "milp", "--warm-start", saved, "--json").json
    assert now["objective"] == pytest.approx(then["objective"])
    assert_holds(now["warm_start"], {"method": then["method"], "accepted": True})
    assert now["warm_start"]["objective"] == pytest.approx(then["objective"])


@each_result
def test_the_rows_of_a_plan_unpack_as_before(saved):
    then, plan = content(saved), mw.read_result(saved).plan
    assert plan.openings == tuple(tuple(row.values()) for row in then["opened"])
    assert plan.movements == tuple(tuple(row.values()) for row in then["flows"])


def test_a_comparison_is_made_from_its_first_four_tables(tmp_path):
    costs = dict.fromkeys(("best", "mean", "exact"), 10.0) | {"gap_best_percent": 0.0, "gap_mean_percent": 0.0}
    rows = [{"instance": "town", "method": "a", "plans": 2, "sd": 0.0, "mean_seconds": 0.1, "proven": True, **costs}]
    ri = [{"instance": "town", "method": "a", "over": "b", "best_percent": 1.0, "mean_percent": 2.0, "p_value": 0.5}]
    comparison = mw.Comparison(rows, ri, [], ["A note."])
    assert_holds(comparison.to_dict(), {"rows": rows, "ri": ri, "warm_starts": [], "messages": ["A note."]})
    assert comparison.to_dict() == mw.Comparison(rows=rows, ri=ri, warm_starts=[], messages=["A note."]).to_dict()
    assert len(comparison.charts()) == 2
    for suffix in (".html", ".xlsx", ".csv"):
        mw.export(comparison, tmp_path / f"methods{suffix}")
    assert "Relative improvement" in (tmp_path / "methods.html").read_text(encoding="utf-8")
