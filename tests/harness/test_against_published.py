"""A folder of p-median files beside published values. Each graph is a path, so its optimum is plain to see."""

import csv

import pandas as pd
import pytest

import milpwaste as mw

VALUES = """instance,best_known,lower_bound
p1.txt,20,20
p2,25,
p3.txt,40,25
p4.txt,45,42
p5.txt,30,
p_10.txt,,
gone.txt,7,7
"""


def at_the_end(instance):
    """Half as dear again as the median in the middle."""
    return mw.complete(instance, ["1"])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "paths & co").mkdir()
    for name, length in {"p1": 10, "p2": 12.5, "p3": 15, "p4": 20, "p5": 25, "p_10": 1}.items():
        (folder / f"{name}.txt").write_text(f"3 2 1\n1 2 {length}\n2 3 {length}\n")
    (folder / "values.csv").write_text(VALUES)
    (folder / "README.txt").write_text("Paths of three nodes.")
    return folder


def test_by_file_and_by_set(folder, caplog):
    instances = mw.read_set(folder, format="pmed")
    assert "README.txt" in caplog.text
    comparison = mw.compare(instances, ["milp", at_the_end], runs=1, published=folder / "values.csv", jobs=1)
    files, sets = comparison.by_file.query("method == 'milp'"), comparison.by_set.set_index("method")
    assert files["over_best_percent"].tolist()[:5] == pytest.approx([0, 0, -25, -100 / 9, 200 / 3])
    assert files["flag"].tolist() == ["", "", "record", "misread?", "misread?", ""]
    assert sets.loc["milp", ["set", "files", "with_value", "matched"]].tolist() == ["paths & co", 6, 5, 4]
    assert sets.loc["at_the_end", "mean_to_bound_percent"] == pytest.approx(50)
    assert sets.loc["at_the_end", "worst_over_percent"] == pytest.approx(150)
    said = "\n".join(comparison.messages)
    for words in (
        "no published plan for p_10.txt",
        "1 published value: gone.txt",
        "p3.txt: a plan costs 30, which is below the best known, 40",
        "p4.txt is probably misread: a plan costs 40, which is below the published lower bound, 42",
        "p5.txt is probably misread: it is proven that no plan costs less than 50",
    ):
        assert words in said
    kept = sorted((folder.parent / "records").iterdir())
    assert [path.name for path in kept] == ["p3.txt-30.json", "p4.txt-40.json"]
    assert mw.check(instances[2], mw.read_plan(kept[0], instances[2])).objective == 30


def test_the_command(folder, cli):
    options = "--format", "pmed", "--methods", "auto", "--runs", 1, "--jobs", 1, "--records", "new/kept"
    printed = cli("compare", folder, *options, "--published", folder / "values.csv", "-o", "t.csv", "-o", "t.tex")
    assert (printed.code, "By set" in printed.out, "6 of 6 runs" in printed.err) == (0, True, True)
    rows = list(csv.DictReader((folder.parent / "t.csv").read_text().splitlines()))
    assert (rows[2]["File"], float(rows[2]["Over %"]), rows[2]["Flag"]) == ("p3.txt", -25, "record")
    latex = (folder.parent / "t.tex").read_text()
    assert "\\midrule\npaths \\& co & p1.txt" in latex
    assert r"p\_10.txt" in latex
    assert (folder.parent / "new" / "kept" / "p3.txt-30.json").exists()


@pytest.mark.parametrize(
    ("columns", "single_source", "known", "flag"),
    [
        ({"split_optimum": 20, "single_source_optimum": "infeasible"}, "no", 20, ""),
        ({"split_optimum": 20, "single_source_optimum": "infeasible"}, "yes", None, "misread?"),
        ({"best_known": 21, "lower_bound": 21, "split_optimum": 20}, "no", 20, ""),
        ({"best_known": 21, "lower_bound": 21, "split_optimum": 20}, "yes", 21, "misread?"),
        ({"optimum": 20.01}, "yes", 20.01, ""),
        ({"optimum": 20.02}, "yes", 20.02, "misread?"),
    ],
)
def test_which_column_counts_and_what_is_rounding(columns, single_source, known, flag, folder):
    (folder / "q").write_text("3 2 1\n1 2 10\n2 3 10.007\n")
    instance = mw.read(folder / "q", format="pmed", settings={"single_source": single_source})
    published = pd.DataFrame([{"instance": "q", "set": "mine", **columns}])
    (row,) = mw.compare(instance, ["auto"], runs=1, published=published, jobs=1).to_dict()["by_file"]
    assert (row["set"], row["best_known"], row["flag"]) == ("mine", known, flag)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ("instance,optimum\np1.txt,much", "row 2, column optimum: 'much' is not a number"),
        ("instance,cost\np1.txt,1", "needs a column best_known or optimum"),
        ("file,optimum\np1.txt,1", "the column 'instance' is missing"),
        ("instance,optimum\np1.txt,1\np1.txt,2", "row 3, column instance: 'p1.txt' has a value already"),
        ("instance,optimum\ncap41,1", "No published value is for p1.txt"),
        ("", "needs a column"),
    ],
)
def test_bad_values_stop_it_before_any_run(values, message, folder):
    (folder / "values.csv").write_text(values)
    with pytest.raises(mw.InputError, match=message):
        mw.compare(mw.read_set(folder, format="pmed"), ["auto"], published=folder / "values.csv")


def test_every_bad_file_is_named(folder):
    (folder / "p1.txt").write_text("3 2")
    (folder / "p5.txt").write_text("3 2 1")
    with pytest.raises(mw.InputError, match=r"(?s)p1\.txt.*p5\.txt"):
        mw.read_set(folder, format="pmed")
