"""The tables and charts of how soon the methods get to good plans."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import median
from typing import Any

from milpwaste.core.experiments.convergence import CLOCK_TICK
from milpwaste.core.sheets import Cell, Field, Sheet
from milpwaste.reports.bars import Curves

Row = dict[str, Any]
RATIOS = (1, 2, 4, 10, 100)
PERCENT = (-2, 102)
"""An axis with room for a curve at 0 or at 100."""


def speed_sheet(rows: list[Row], target_percent: float) -> Sheet:
    columns = {
        "instance": Field("Instance"),
        "method": Field("Method"),
        "runs": Field("Runs", 0),
        "reached_target": Field("Reached target", 0),
        "median_time_to_target": Field("Time to target (s)", 3),
        "mean_primal_integral": Field("Primal integral", 4),
    }
    note = (
        f"The target is a plan within {target_percent:g}% of the best known. Its time is the median of all the runs. "
        "The primal integral adds up, second by second, how far a run's best plan is from the best known: "
        "a second with no plan adds 1, and a second at 1% above adds about 0.01. Lower is better."
    )
    if not any(row["reached_target"] for row in rows):
        note += " No run reached the target: set a wider one to compare the times."
    return Sheet.of("Speed", columns, rows, note)


def profile_sheet(profiles: list[Row]) -> Sheet:
    fields = [Field("Method"), Field("Quickest %", 0), *(Field(f"Within {ratio}x %", 0) for ratio in RATIOS[1:])]
    rows: list[list[Cell]] = [
        [method, *(max(share for step, share in steps if step <= ratio) for ratio in (*RATIOS, math.inf))]
        for method, steps in _profiles(profiles).items()
    ]
    note = (
        "In what share of the runs a method reached the target first, or within so many times the time of the "
        "quickest method on the same instance and seed. Higher is better."
    )
    return Sheet("Performance profile", [*fields, Field("At all %", 0)], rows, note)


def runs_sheet(runs: list[Row]) -> Sheet:
    columns = {
        "instance": Field("Instance"),
        "method": Field("Method"),
        "seed": Field("Seed", 0),
        "status": Field("Status"),
        "objective": Field("Cost", 2),
        "gap_percent": Field("Gap %", 2),
        "seconds": Field("Seconds", 3),
        "first_plan_seconds": Field("First plan (s)", 3),
        "time_to_target": Field("Time to target (s)", 3),
        "primal_integral": Field("Primal integral", 4),
        "message": Field("Message"),
    }
    return Sheet.of("Runs", columns, runs)


def profile_chart(profiles: list[Row]) -> Curves:
    note = "At 1, how often a method was the quickest to the target. At the far right, how often it got there at all."
    return Curves(
        "Performance profile",
        "Time, as a multiple of the quickest",
        "Percent of runs",
        _profiles(profiles),
        note,
        PERCENT,
    )


def target_chart(runs: list[Row], target_percent: float) -> Curves:
    series = {}
    for method, own in _by("method", runs).items():
        times = sorted(max(run["time_to_target"], CLOCK_TICK) for run in own if run["time_to_target"] is not None)
        series[method] = [(CLOCK_TICK, 0.0), *((time, 100 * done / len(own)) for done, time in enumerate(times, 1))]
    note = f"The share of the runs that had a plan within {target_percent:g}% of the best known by that time."
    return Curves("Time to target", "Seconds", "Percent of runs", series, note, PERCENT)


def convergence_chart(runs: list[Row], curves: list[Row]) -> Curves:
    points = _by("method", [point for point in curves if point["gap_percent"] is not None])
    series = {method: _median_gaps(points[method], len(own)) for method, own in _by("method", runs).items()}
    note = "The median Gap of a method's runs, over all instances. A curve begins when most of its runs have a plan."
    return Curves("Convergence", "Seconds", "Gap, percent", series, note)


def _median_gaps(points: Sequence[Row], runs: int) -> list[tuple[float, float]]:
    latest, steps = {}, []
    for point in sorted(points, key=lambda point: point["seconds"]):
        latest[point["instance"], point["seed"]] = point["gap_percent"]
        if (middle := median([*latest.values(), *[math.inf] * (runs - len(latest))])) < math.inf:
            steps.append((max(point["seconds"], CLOCK_TICK), middle))
    return steps


def _profiles(profiles: list[Row]) -> dict[str, list[tuple[float, float]]]:
    return {name: [(row["ratio"], 100 * row["share"]) for row in own] for name, own in _by("method", profiles).items()}


def _by(key: str, rows: list[Row]) -> defaultdict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups
