"""One setting or column, through several values. Each solve starts from the last."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from milpwaste.core.catalogue import check
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result
from milpwaste.core.runtime.options import EXACT_METHODS, Options
from milpwaste.errors import InputError
from milpwaste.io.changes import changed, with_design
from milpwaste.reports.sweeps import Sweep
from milpwaste.studies.common import Row, Solve, changes, expected_cost, labels

REPAIR_SHARE, REPAIR_SECONDS = 0.1, 3.0


def sweep(
    instance: Instance,
    target: str,
    values: Sequence[object],
    solve: Solve,
    options: Options,
    on_progress: Callable[[int, int], None],
) -> Sweep:
    if not values:
        raise InputError(f"Give the values of {target} to sweep over.")
    for value in values:  # a bad last value must not be met after an hour
        for warning in _variant(instance, target, value).warnings:
            if warning not in instance.warnings:
                logging.getLogger("milpwaste").warning(warning)
    rows: list[Row] = []
    results: list[Result] = []
    last: Result | None = None
    for value in values:
        on_progress(len(rows), len(values))
        variant, started = _variant(instance, target, value), time.monotonic()
        start = _start(variant, last, solve, options) if last and options.method in EXACT_METHODS else None
        if start and start.stopped_by == "interrupt":
            break
        left = max(options.time_limit - (time.monotonic() - started), 0.5 * options.time_limit)
        result = solve(variant, warm_start=start and replace(start, method="previous"), time_limit=left)
        rows.append(_row(value, result, last.plan if last else None, start, len(variant.warnings)))
        results.append(result)
        last = result if result.plan else last
        if result.stopped_by == "interrupt":
            break
    return Sweep(instance.name, target, rows, results, [str(value) for value in values[len(rows) :]])


def _variant(instance: Instance, target: str, value: object) -> Instance:
    return changed(instance, columns={target: value}) if "." in target else changed(instance, {target: value})


def _start(variant: Instance, last: Result, solve: Solve, options: Options) -> Result | None:
    """The last plan if it still holds; else a quick one that keeps its sites, and adds what it must."""
    assert last.plan
    verdict = check(variant.drawn(options.seed), last.plan)
    if verdict.feasible:
        return replace(last, objective=verdict.objective)
    seconds = min(REPAIR_SHARE * options.time_limit, REPAIR_SECONDS)
    repaired = solve(with_design(variant, last.plan.openings, others=None), method="search", time_limit=seconds)
    if repaired.stopped_by == "interrupt":
        return repaired
    return repaired if repaired.plan and check(variant.drawn(options.seed), repaired.plan).feasible else None


def _row(value: Any, result: Result, before: Plan | None, start: Result | None, known_warnings: int) -> Row:
    return {
        "value": str(value),
        **{
            key: getattr(result, key)
            for key in ("status", "stopped_by", "objective", "bound", "gap_percent", "seconds")
        },
        "expected": expected_cost(result),
        "start": start and start.objective,
        "costs": dict(result.costs),
        "opened": labels(result.plan),
        **changes(before, result.plan),
        "messages": list(result.messages[known_warnings:]),
    }
