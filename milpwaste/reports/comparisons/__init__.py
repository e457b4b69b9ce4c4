"""The outcome of a comparison."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import TYPE_CHECKING, Any

from milpwaste.core.sheets import Field, Sheet
from milpwaste.errors import unknown
from milpwaste.reports.bars import Bars, Curves
from milpwaste.reports.comparisons import published, speed
from milpwaste.reports.sheets import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Row = dict[str, Any]


class Comparison(Report):
    """What `compare` returns. `export` writes it as a page, a workbook or a table for a paper.

    Attributes:
        rows: A row for each instance and method, with its costs, its Gap to the exact value and its time.
        ri: The relative improvement (RI) of one method over another, with its p-value and Holm's correction of it.
        runs: A row for each instance, method and seed, with its cost, its time to target and its primal integral.
        curves: A row for each better plan of each run, with its seconds and its cost.
        profiles: The steps of each method's performance profile: a `ratio`, and the `share` of runs within it.
        by_file: A row for each instance and method, beside the published value. Empty unless `published` was given.
        by_set: Those rows summed up for each set and method.
        warm_starts: How the MILP did with each start. Empty unless `warm_starts=True` was given.
        messages (tuple[str, ...]): What else you should know about the runs.
    """

    def __init__(
        self,
        rows: list[Row],
        ri: list[Row],
        warm_starts: list[Row],
        messages: list[str],
        *,
        runs: Sequence[Row] = (),
        curves: Sequence[Row] = (),
        profiles: Sequence[Row] = (),
        by_file: Sequence[Row] = (),
        by_set: Sequence[Row] = (),
        target_percent: float = 1.0,
    ) -> None:
        """Without `runs`, the tables and charts on speed are left out."""
        self._content = {"rows": rows, "ri": ri, "runs": list(runs), "curves": list(curves), "profiles": list(profiles)}
        self._content |= {"warm_starts": warm_starts, "by_file": list(by_file), "by_set": list(by_set)}
        self._target_percent, self.messages = target_percent, tuple(messages)
        sheets = [
            published.files_sheet(list(by_file), is_one_run=len(runs) == len(rows)),
            published.sets_sheet(list(by_set)),
            _methods_sheet(rows),
            _ri_sheet(ri),
            warm_start_sheet(warm_starts),
            speed.speed_sheet(rows if runs else [], target_percent),
            speed.profile_sheet(list(profiles) if ri else []),  # one method alone is always the quickest
        ]
        super().__init__([sheet for sheet in sheets if sheet.rows], "Methods compared", _lead(rows))

    def to_dict(self) -> dict[str, Any]:
        return {**self._content, "target_percent": self._target_percent, "messages": list(self.messages)}

    def all_sheets(self) -> list[Sheet]:
        runs = self._content["runs"]
        return [*self.sheets, speed.runs_sheet(runs)] if runs else list(self.sheets)

    def step_charts(self) -> list[Curves]:
        return list(self._step_charts().values()) if self._content["runs"] else []

    def plot(self, chart: str = "profile", ax: "Axes | None" = None) -> "Axes":
        """Draw `profile`, `target` or `convergence` with matplotlib, on a new figure or on your own axes."""
        from milpwaste.reports.figures.curves import draw_curves

        if chart not in (charts := self._step_charts()):
            raise unknown("chart", chart, charts)
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        draw_curves(charts[chart], ax)
        return ax

    def _step_charts(self) -> dict[str, Curves]:
        runs = self._content["runs"]
        return {
            "convergence": speed.convergence_chart(runs, self._content["curves"]),
            "target": speed.target_chart(runs, self._target_percent),
            "profile": speed.profile_chart(self._content["profiles"]),
        }

    def charts(self) -> list[Bars]:
        rows = self._content["rows"]
        is_one = len({row["instance"] for row in rows}) == 1
        names = [row["method"] if is_one else f"{row['instance']}: {row['method']}" for row in rows]
        gaps = {f"{which} run": [row[f"gap_{which}_percent"] for row in rows] for which in ("best", "mean")}
        seconds = {"seconds": [row["mean_seconds"] for row in rows]}
        charts = [
            Bars("Gap to the exact value", "Percent", names, gaps, decimals=2),
            Bars("Time of a run", "Seconds", names, seconds, decimals=2),
        ]
        if self._content["runs"]:
            integrals = {"mean run": [row["mean_primal_integral"] for row in rows]}
            charts += [Bars("Primal integral", "Lower is better: good plans, and soon", names, integrals, decimals=3)]
        return charts

    @property
    def rows(self) -> "DataFrame":
        return self._frame("rows")

    @property
    def ri(self) -> "DataFrame":
        return self._frame("ri")

    @property
    def warm_starts(self) -> "DataFrame":
        return self._frame("warm_starts")

    @property
    def runs(self) -> "DataFrame":
        return self._frame("runs")

    @property
    def curves(self) -> "DataFrame":
        return self._frame("curves")

    @property
    def profiles(self) -> "DataFrame":
        return self._frame("profiles")

    @property
    def by_file(self) -> "DataFrame":
        return self._frame("by_file")

    @property
    def by_set(self) -> "DataFrame":
        return self._frame("by_set")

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
        "p_holm": Field("p (Holm)", 4),
    }
    note = (
        "RI of A over B = 100 (B - A) / B. p is of Wilcoxon's signed-rank test, with the runs paired by seed. "
        "p (Holm) allows for the number of tests in this table."
    )
    if not all("p_holm" in row for row in rows):
        del columns["p_holm"]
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
