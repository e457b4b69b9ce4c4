"""The outcome of a sweep."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from milpwaste.core.accounts.units import NO_UNITS, UnitNames
from milpwaste.core.result import Result
from milpwaste.core.sheets import Field, Sheet
from milpwaste.core.wording import listing
from milpwaste.reports.bars import Bars, decimals_for
from milpwaste.reports.phrases import by_site, change_words, money
from milpwaste.reports.sheets import Report

if TYPE_CHECKING:
    from pandas import DataFrame


class Sweep(Report):
    """What `sweep` returns. `export` writes it as a page, a workbook or a chart.

    Attributes:
        rows: A row for each value, with its cost and the facilities that are open.
        results (tuple[Result, ...]): The whole result for each value, in the same order.
    """

    def __init__(
        self, instance: str, target: str, rows: list[dict[str, Any]], results: Sequence[Result], skipped: list[str]
    ) -> None:
        self.target, self.results = target, tuple(results)
        self._content: dict[str, Any] = {"instance": instance, "target": target, "rows": rows, "skipped": skipped}
        self._units = results[0].units if results else NO_UNITS
        super().__init__(
            [self._units.label(_sheet(target, rows, skipped))],
            f"{instance}: what if {target} changes",
            _lead(target, rows, self._units),
        )

    def to_dict(self) -> dict[str, Any]:
        return dict(self._content)

    def charts(self) -> list[Bars]:
        rows = self._content["rows"]
        names = [f"{row['value'] or 'default'}{'' if row['costs'] else ' (no plan)'}" for row in rows]
        parts = dict.fromkeys(part for row in rows for part in row["costs"])
        costs = {part: [row["costs"].get(part) for row in rows] for part in parts}
        decimals = decimals_for([row["expected"] for row in rows])
        return (
            [Bars(f"Cost by {self.target}", self._units.heading("Cost", "money"), names, costs, True, decimals)]
            if parts
            else []
        )

    @property
    def rows(self) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(self._content["rows"])


def _lead(target: str, rows: list[dict[str, Any]], units: UnitNames) -> str:
    planned = sorted((row for row in rows if row["expected"] is not None), key=lambda row: row["expected"])
    if not planned:
        return f"No value of {target} has a plan."
    low, high = (f"{money(row['expected'], units)} at {target}={row['value']}" for row in (planned[0], planned[-1]))
    always = [name for name in planned[0]["opened"] if all(name in row["opened"] for row in planned)]
    return f"The cost runs from {low} to {high}. Open in every plan: {listing(always) or 'none'}."


def _sheet(target: str, rows: list[dict[str, Any]], skipped: list[str]) -> Sheet:
    planned = [row for row in rows if row["expected"] is not None]

    def shown(row: dict[str, Any]) -> dict[str, Any]:
        row = {**row, "value": row["value"] or "default"}
        if row["expected"] is None:
            return {
                **row,
                "change": None,
                "count": None,
                "design": " ".join(row["messages"][:1] + row["messages"][1:][-1:]),
            }
        first = planned[0]["expected"]
        design = (
            listing(by_site(row["opened"]), 6)
            if row["value"] == (planned[0]["value"] or "default")
            else change_words(row["opens"], row["closes"], row["retimed"])
        )
        change = 100 * (row["expected"] - first) / abs(first) if first else None
        return {**row, "change": change, "count": len(by_site(row["opened"])), "design": design}

    fields = {
        "value": Field(target),
        "status": Field("Status"),
        "expected": Field("Cost", 2, "money"),
        "change": Field("+%", 2),
        "gap_percent": Field("Gap %", 2),
        "count": Field("Open", 0),
        "design": Field("Design"),
    }
    note = "+% compares the cost with the first plan's. Design shows what changes from the plan above."
    if any(row["expected"] != row["objective"] for row in rows):
        note += " Costs are estimated by sampling; a chart shows those of the first sample."
    if skipped:
        note += f" The sweep was interrupted before {listing(skipped)}."
    return Sheet.of("Sweep", fields, map(shown, rows), note)
