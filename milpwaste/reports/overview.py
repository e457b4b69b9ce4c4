"""An instance summed up, so that a planner can see whether it was read as meant."""

from typing import Any

import numpy as np

from milpwaste.core.dataset import Table
from milpwaste.core.instance import Instance
from milpwaste.core.schema import CAPACITY
from milpwaste.core.sheets import Field, Sheet
from milpwaste.core.wording import figure, listing
from milpwaste.io.cells.names import plain_name

Row = dict[str, Any]


def overview(instance: Instance) -> list[Sheet]:
    tables = {"table": Field("Table"), "rows": Field("Rows", 0), "totals": Field("In all")}
    legs = {
        "leg": Field("Leg"),
        "routes": Field("Routes", 0),
        "pairs": Field("Of", 0),
        "median_nearest": Field("Median", 1),
        "worst_nearest": Field("Worst", 1),
        "longest": Field("Longest", 1),
    }
    rows = table_rows(instance)
    ignored = [f"{listing(row['ignored'], 6)} in {row['table']}" for row in rows if row["ignored"]]
    note = f"Columns that are not read: {'; '.join(ignored)}." if ignored else ""
    return [
        Sheet.of("Tables", tables, ({**row, "totals": _totals(row)} for row in rows), note),
        *instance.summary(),
        Sheet.of(
            "Distances",
            legs,
            ({**row, "leg": f"{row['from']} to {row['to']}"} for row in leg_rows(instance)),
            "Median and Worst refer to the distance from each place to its nearest destination.",
        ),
    ]


def table_rows(instance: Instance) -> list[Row]:
    return [
        {"table": name, "rows": len(table), "totals": _sums(table), "ignored": list(table.ignored)}
        | {status: table.cells.get("status", ()).count(status) for status in ("open", "closed")}
        for name, table in instance.data.tables.items()
    ]


def summary_rows(instance: Instance) -> dict[str, list[Row]]:
    """The model's own sheets, with titles and headings as keys."""
    return {
        plain_name(sheet.title): [dict(zip(map(plain_name, sheet.headings), row)) for row in sheet.rows]
        for sheet in instance.summary()
    }


def leg_rows(instance: Instance) -> list[Row]:
    def row(start: str, end: str) -> Row:
        lengths = instance.distances[start, end]
        if start == end:  # a place is not its own destination
            lengths = lengths[~np.eye(len(lengths), dtype=np.bool_)].reshape(len(lengths), -1)
        usable, nearest = np.isfinite(lengths), lengths.min(axis=1)
        nearest, keys = nearest[np.isfinite(nearest)], ("median_nearest", "worst_nearest", "longest")
        spread = (np.median(nearest), nearest.max(), lengths.max(where=usable, initial=0)) if len(nearest) else ()
        counts = {"from": start, "to": end, "routes": int(usable.sum()), "pairs": usable.size}
        return counts | dict.fromkeys(keys) | dict(zip(keys, map(float, spread)))

    return [row(*leg) for leg in instance.data.used_legs if instance.distances[leg].size > (leg[0] == leg[1])]


def _sums(table: Table) -> dict[str, float | None]:
    """None is no limit."""
    masses = [
        each for each in table.spec.columns if each.measure == "mass" and (each.name in table.cells or each == CAPACITY)
    ]
    sums = {column.name: float(table.numbers(column.name).sum()) for column in masses if table.spec.adds_up}
    return {name: total if np.isfinite(total) else None for name, total in sums.items()}


def _totals(row: Row) -> str:
    sums = [f"{name} {'unlimited' if total is None else figure(total)}" for name, total in row["totals"].items()]
    return ", ".join(sums + [f"{row[status]} forced {status}" for status in ("open", "closed") if row[status]])
