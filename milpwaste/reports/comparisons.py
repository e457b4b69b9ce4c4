"""The outcome of a comparison."""

from collections import defaultdict
from statistics import fmean
from typing import TYPE_CHECKING, Any

from milpwaste.core.sheets import Field, Sheet
from milpwaste.reports.bars import Bars
from milpwaste.reports.sheets import Report

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]


class Comparison(Report):
    """What `compare` returns. `export` writes it as a page, a workbook or a table for a paper.

    Attributes:
        rows: A row for each instance and method, with its costs, its Gap to the exact value and its time.
        ri: The relative improvement (RI) of one method over another.
        warm_starts: How the MILP did with each start. Empty unless `warm_starts=True` was given.
        messages (tuple[str, ...]): What else you should know about the runs.
    """

    def __init__(self, rows: list[Row], ri: list[Row], warm_starts: list[Row], messages: list[str]) -> None:
        self._content = {"rows": rows, "ri": ri, "warm_starts": warm_starts}
        self.messages = tuple(messages)
        sheets = [_methods_sheet(rows), _ri_sheet(ri), warm_start_sheet(warm_starts)]
        super().__init__([sheet for sheet in sheets if sheet.rows], "Methods compared", _lead(rows))

    def to_dict(self) -> dict[str, Any]:
        return {**self._content, "messages": list(self.messages)}

    def charts(self) -> list[Bars]:
        rows = self._content["rows"]
        is_one = len({row["instance"] for row in rows}) == 1
        names = [row["method"] if is_one else f"{row['instance']}: {row['method']}" for row in rows]
        gaps = {f"{which} run": [row[f"gap_{which}_percent"] for row in rows] for which in ("best", "mean")}
        seconds = {"seconds": [row["mean_seconds"] for row in rows]}
        return [
            Bars("Gap to the exact value", "Percent", names, gaps, decimals=2),
            Bars("Time of a run", "Seconds", names, seconds, decimals=2),
        ]

    @property
    def rows(self) -> "DataFrame":
        return self._frame("rows")

    @property
    def ri(self) -> "DataFrame":
        return self._frame("ri")

    @property
    def warm_starts(self) -> "DataFrame":
        return self._frame("warm_starts")

    def _frame(self, key: str) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(self._content[key])


def _lead(rows: list[Row]) -> str:
    gaps = defaultdict(list)
    for row in rows:
        gaps[row["method"]].append(row["gap_mean_percent"])
    ranked = sorted((fmean(each), method) for method, each in gaps.items() if None not in each)
    if not ranked:
        return "The methods cannot be ranked, because none has a Gap for every instance."
    last = f", and {ranked[-1][1]} furthest, at {ranked[-1][0]:z.2f}%" if ranked[-1][0] - ranked[0][0] > 0.005 else ""
    return f"On average {ranked[0][1]} ends nearest to the exact value, with a Gap of {ranked[0][0]:z.2f}%{last}."


def _methods_sheet(rows: list[Row]) -> Sheet:
    columns = {
        "instance": Field("Instance"),
        "method": Field("Method"),
        "plans": Field("Plans", 0),
        "best": Field("Best", 2),
        "mean": Field("Mean", 2),
        "sd": Field("SD", 2),
        "mean_seconds": Field("Seconds", 2),
        "exact": Field("Exact", 2),
        "proven": Field("Proven"),
        "gap_best_percent": Field("Gap best %", 2),
        "gap_mean_percent": Field("Gap mean %", 2),
    }
    note = "Gap = 100 (heuristic - exact) / exact."
    if not all(row["proven"] for row in rows):
        columns["bound"] = Field("Bound", 2)
        columns["gap_best_to_bound_percent"] = Field("Best to bound %", 2)
        columns["gap_mean_to_bound_percent"] = Field("Mean to bound %", 2)
        note += (
            " Where the exact value is not proven optimal, the true Gap is between this Gap and the one to the bound."
        )
    return Sheet.of("Methods", columns, rows, note)


def _ri_sheet(rows: list[Row]) -> Sheet:
    columns = {
        "instance": Field("Instance"),
        "method": Field("Method"),
        "over": Field("Over"),
        "best_percent": Field("RI best %", 2),
        "mean_percent": Field("RI mean %", 2),
        "p_value": Field("p", 4),
    }
    note = "RI of A over B = 100 (B - A) / B. p is of Wilcoxon's signed-rank test, with the runs paired by seed."
    return Sheet.of("Relative improvement", columns, rows, note)


def warm_start_sheet(rows: list[dict[str, Any]]) -> Sheet:
    columns = {
        "instance": Field("Instance"),
        "start": Field("Start"),
        "accepted": Field("Accepted"),
        "first_plan_seconds": Field("First plan (s)", 2),
        "proof_seconds": Field("Proof (s)", 2),
        "objective": Field("Final plan", 2),
        "gap_percent": Field("Final gap %", 2),
    }
    return Sheet.of("What a warm start buys", columns, rows, "One run each. Times include the heuristic's own.")
