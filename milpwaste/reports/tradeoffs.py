"""The front of cost against emissions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from milpwaste.core.accounts.units import NO_UNITS, UnitNames
from milpwaste.core.result import Result
from milpwaste.core.sheets import Field, Sheet
from milpwaste.core.wording import listing
from milpwaste.reports.bars import Bars, Front, decimals_for
from milpwaste.reports.phrases import amount_words, change_words, money
from milpwaste.reports.sheets import Report

if TYPE_CHECKING:
    from pandas import DataFrame

Rows = list[dict[str, Any]]


class Tradeoff(Report):
    """What `tradeoff` returns. `export` writes it as a page, a workbook or a chart.

    Attributes:
        rows: A row for each plan, from the cheapest to the cleanest. It has the `emissions`, the cost (`objective`),
            the `bound` on the cost of any plan within `max_emissions`, the `cost_per_avoided` against the row
            before, and what it `opens` and `closes`.
        results (tuple[Result, ...]): The whole result for each row, with its plan.
        messages (tuple[str, ...]): What else you should know, such as why there is no plan.
    """

    def __init__(
        self, instance: str, rows: Rows, results: Sequence[Result], messages: Sequence[str], is_complete: bool
    ) -> None:
        self._instance, self._rows, self._is_complete = instance, rows, is_complete
        self.results = tuple(results)
        self.messages = (*messages, *(() if is_complete else ("It was interrupted, so points are missing.",)))
        self._units = results[0].units if results else NO_UNITS
        super().__init__(
            [self._units.label(_sheet(rows, self.messages))],
            f"{instance}: cost against emissions",
            _lead(rows, self._units),
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "instance": self._instance,
            "rows": self._rows,
            "interrupted": not self._is_complete,
            "messages": list(self.messages),
        }

    def front(self) -> Front | None:
        plans = [(row["emissions"], row["objective"]) for row in self._rows]
        bounds = [(row["emissions"], row["bound"]) for row in self._rows if row["bound"] is not None]
        is_proven = all(row["status"] == "optimal" for row in self._rows)
        title = self._units.heading("Cost", "money")
        return Front("Cost against emissions", plans, [] if is_proven else bounds, cost_title=title) if plans else None

    def charts(self) -> list[Bars]:
        rows = self._rows
        names = [f"Plan {number}" for number in range(1, len(rows) + 1)]
        costs = {part: [row["costs"][part] for row in rows] for part in (rows[0]["costs"] if rows else ())}
        decimals = decimals_for([row["objective"] for row in rows])
        return (
            [Bars("Cost by part", self._units.heading("Cost", "money"), names, costs, True, decimals)] if rows else []
        )

    @property
    def rows(self) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(self._rows)


def _lead(rows: Rows, units: UnitNames) -> str:
    if not rows:
        return "There is no plan."
    first, last = (
        f"costs {money(row['objective'], units)} and emits {amount_words(row['emissions'])}"
        for row in (rows[0], rows[-1])
    )
    return f"The cheapest plan found {first}." + (f" The cleanest {last}." if len(rows) > 1 else "")


def _sheet(rows: Rows, messages: Sequence[str]) -> Sheet:
    def shown(number: int, row: dict[str, Any]) -> dict[str, Any]:
        first = rows[0]["objective"]
        changed = change_words(row["opens"], row["closes"], row["retimed"])
        return {
            **row,
            "number": number,
            "change": 100 * (row["objective"] - first) / abs(first) if first else None,
            "design": changed if number > 1 else listing(row["opened"], 6),
        }

    fields = {
        "number": Field("Plan", 0),
        "emissions": Field("Emissions", decimals_for([row["emissions"] for row in rows])),
        "objective": Field("Cost", 2, "money"),
        "change": Field("+%", 2),
        "cost_per_avoided": Field("Cost per avoided", 2, "money"),
        "gap_percent": Field("Gap %", 2),
        "design": Field("Design"),
    }
    note = (
        "+% compares the cost with the first plan's. Cost per avoided is the extra cost for each unit of emissions "
        "less than the plan above, and Design shows what changes from it."
    )
    records = (shown(number, row) for number, row in enumerate(rows, 1))
    return Sheet.of("Cost against emissions", fields, records, " ".join((*[note] * (len(rows) > 1), *messages)))
