"""Writes docs/tables/ from the models' declarations. Run it after changing one: python docs/write_tables.py"""

import math
import sys
from collections.abc import Sequence
from pathlib import Path

from milpwaste.core.catalogue import MODELS, problem
from milpwaste.core.schema import COMMON_SETTINGS, DISTANCES, PLACE, ROADS, Column, Schema, TableSpec

FOLDER = Path(__file__).parent / "tables"
NOTICE = "<!-- Written by docs/write_tables.py. Change the declaration, not this page. -->"


def accepted(column: Column) -> str:
    if column.choices:
        return ", ".join(f"`{choice}`" for choice in column.choices)
    if column.refers_to:
        return f"an id of `{column.refers_to}`" + f", or `{column.wildcard}`" * bool(column.wildcard)
    if column.kind in ("text", "flag"):
        return {"text": "text", "flag": "`yes`, `no`"}[column.kind]
    noun = "whole number" if column.kind == "whole" else "number"
    if column.high < math.inf:
        return f"{noun}, {column.low:g} to {column.high:g}"
    return noun if column.low == -math.inf else f"{noun} ≥ {column.low:g}"


def if_absent(column: Column) -> str:
    if not column.optional:
        return "**required**"
    if isinstance(column.default, bool):
        return "`yes`" if column.default else "`no`"
    if isinstance(column.default, str):
        return f"`{column.default}`"
    return "" if column.default in (None, math.inf) else f"{column.default:g}"


def listing(kind: str, columns: tuple[Column, ...]) -> list[str]:
    rows = [f"| `{each.name}` | {accepted(each)} | {if_absent(each)} | {each.meaning} |" for each in columns]
    return [f"| {kind} | Takes | Default | Meaning |", "|---|---|---|---|", *rows, ""]


def section(spec: TableSpec) -> list[str]:
    coordinates = " It takes [coordinates](common.md#coordinates)." if spec.holds_places else ""
    columns = tuple(column for column in spec.columns if column not in PLACE[1:])
    title = f"## `{spec.name}`{' (optional)' if spec.optional else ''}"
    return [title, "", spec.meaning + coordinates, "", *listing("Column", columns)]


def model_page(schema: Schema) -> list[str]:
    intro = f"{schema.summary} The [common settings and tables](common.md) apply too."
    settings = ["## `settings`", "", *listing("Setting", schema.own_settings)]
    tables = [line for spec in schema.own_tables for line in section(spec)]
    return [f"# The tables of {schema.model}", "", intro, "", *settings, *tables]


def common_page() -> list[str]:
    settings = ["## `settings`", "", *listing("Setting", COMMON_SETTINGS)]
    coordinates = ["## Coordinates", "", *listing("Column", PLACE[1:])]
    return ["# What every model takes", "", *settings, *coordinates, *section(DISTANCES), *section(ROADS)]


def pages(models: Sequence[str] = MODELS) -> dict[Path, str]:
    lines = {"common": common_page()} | {model: model_page(problem(model).instance.schema) for model in models}
    return {FOLDER / f"{name}.md": "\n".join([NOTICE, *page]) for name, page in lines.items()}


if __name__ == "__main__":
    for path, text in pages(sys.argv[1:] or MODELS).items():
        path.write_text(text, encoding="utf-8")
