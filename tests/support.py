"""What the tests share."""

import csv
import io
import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import milpwaste as mw

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data in ../shared is absent")


def rows(text):
    """A table from CSV text. Rows may be parted by ` / `, so that a small table fits on a line."""
    lines = [line.strip() for line in text.replace(" / ", "\n").strip().splitlines()]
    return list(csv.DictReader(io.StringIO("\n".join(lines))))


def instance_of(settings, **tables):
    return mw.from_tables({"settings": settings, **{name: rows(text) for name, text in tables.items()}})


def collection(sources, sites, settings=None, **tables):
    return instance_of({"model": "collection", **(settings or {})}, sources=sources, sites=sites, **tables)


def folder_of(path, **tables):
    path.mkdir(exist_ok=True)
    for name, text in tables.items():
        (path / f"{name}.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
    return path


def broken_rules(instance, plan):
    return {violation.rule for violation in mw.check(instance, plan).violations}


def with_flows(plan, flows):
    return replace(plan, movements=tuple(flows))


def reference_optima(model):
    """Parameters (path, optimum) for the small reference instances of a model."""
    if not SHARED.is_dir():
        return [pytest.param(None, None, marks=needs_shared)]
    found = []
    for row in rows((SHARED / "reference" / "values.csv").read_text(encoding="utf-8")):
        path = SHARED / "reference" / row["instance"]
        if row["size"] == "small" and f"model,{model}" in (path / "settings.csv").read_text(encoding="utf-8"):
            found.append(pytest.param(path, float(row["best_known"]), id=path.name))
    return found


def assert_optimal(result, optimum):
    assert (result.status, result.stopped_by) == ("optimal", "gap"), result.messages
    assert result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-9)
    assert result.bound == pytest.approx(optimum, rel=1e-6, abs=1e-9)
    assert result.bound <= result.objective


def assert_settled(result, optimum):
    """An infinite optimum is an instance with no plan."""
    if math.isinf(optimum):
        assert (result.status, result.plan, result.bound) == ("infeasible", None, None)
        assert result.messages
    else:
        assert_optimal(result, optimum)


@cache
def solved(example):
    return mw.solve(mw.example(example), gap=0)


def tables_of(instance):
    """What `from_tables` takes, to edit."""
    tables = {
        name: [dict(zip(table.cells, row)) for row in zip(*table.cells.values())]
        for name, table in instance.data.tables.items()
    }
    return {"settings": dict(instance.data.settings), **tables}


def edited(instance, rewrite):
    """`rewrite` takes the table, the column or setting, and the cell."""

    def row_of(table, row):
        return {column: rewrite(table, column, cell) for column, cell in row.items()}

    tables = tables_of(instance)
    settings = row_of("settings", tables.pop("settings"))
    return mw.from_tables(
        {"settings": settings} | {name: [row_of(name, row) for row in tables[name]] for name in tables}
    )


def assert_same_tables(ours, theirs):
    def rounded(table, column, cell):
        return round(cell, 8) if isinstance(cell, float) else cell

    assert tables_of(edited(ours, rounded)) == tables_of(edited(theirs, rounded))
