"""One setting or column, through several values. Each solve starts from the last."""

import logging
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from milpwaste.core.catalogue import check
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result
from milpwaste.core.runtime.options import EXACT_METHODS, Options
from milpwaste.errors import InputError
from milpwaste.io.changes import changed, with_design
from milpwaste.reports.sweeps import Sweep
from milpwaste.studies.common import Row, Solve, Spread, changes, expected_cost, labels

REPAIR_SHARE, REPAIR_SECONDS = 0.1, 3.0


class _Solved(NamedTuple):
    result: Result
    start: Result | None
    known_warnings: int


_Finished = Generator[tuple[int, _Solved], None, None]


def sweep(
    instance: Instance,
    target: str,
    values: Sequence[object],
    solve: Solve,
    options: Options,
    on_progress: Callable[[int, int], None],
    spread: Spread | None = None,
) -> Sweep:
    if not values:
        raise InputError(f"Give the values of {target} to sweep over.")
    for value in values:  # a bad last value must not be met after an hour
        for warning in _variant(instance, target, value).warnings:
            if warning not in instance.warnings:
                logging.getLogger("milpwaste").warning(warning)
    variant_of = partial(_variant, instance, target)
    solved = (
        _side_by_side(map(variant_of, values), solve, options, spread)
        if spread
        else _in_turn(map(variant_of, values), solve, options)
    )
    done: dict[int, _Solved] = {}
    with suppress(KeyboardInterrupt), closing(solved):
        on_progress(0, len(values))
        for position, each in solved:
            done[position] = each
            on_progress(len(done), len(values))
    rows: list[Row] = []
    before: Plan | None = None
    for position, (result, start, known_warnings) in sorted(done.items()):
        rows.append(_row(values[position], result, before, start, known_warnings))
        before = result.plan or before
    skipped = [str(value) for position, value in enumerate(values) if position not in done]
    return Sweep(instance.name, target, rows, [done[position].result for position in sorted(done)], skipped)


def _in_turn(variants: Iterator[Instance], solve: Solve, options: Options) -> _Finished:
    last: Result | None = None
    for position, variant in enumerate(variants):
        started = time.monotonic()
        start = _start(variant, last, solve, options) if last and options.method in EXACT_METHODS else None
        if start and start.stopped_by == "interrupt":
            return
        left = max(options.time_limit - (time.monotonic() - started), 0.5 * options.time_limit)
        result = solve(variant, warm_start=start and replace(start, method="previous"), time_limit=left)
        yield position, _Solved(result, start, len(variant.warnings))
        last = result if result.plan else last
        if result.stopped_by == "interrupt":
            return


def _side_by_side(variants: Iterator[Instance], solve: Solve, options: Options, spread: Spread) -> _Finished:
    """None waits for another, so none has a start."""
    listed = list(variants)
    tasks = {at: partial(solve, variant, time_limit=options.time_limit) for at, variant in enumerate(listed)}
    with closing(spread(tasks)) as finished:
        yield from ((at, _Solved(result, None, len(listed[at].warnings))) for at, result in finished)


def _variant(instance: Instance, target: str, value: object) -> Instance:
    return changed(instance, columns={target: value}) if "." in target else changed(instance, {target: value})


def _start(variant: Instance, last: Result, solve: Solve, options: Options) -> Result | None:
    """The last plan if it still holds; else a quick one that keeps its sites, and adds what it must."""
    assert last.plan
    verdict = check(variant.drawn(options.seed), last.plan)
    if verdict.feasible:
        return replace(last, objective=verdict.objective)
    seconds = min(REPAIR_SHARE * options.time_limit, REPAIR_SECONDS)
    repaired = solve(with_design(variant, last.plan, closes_others=False), method="search", time_limit=seconds)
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
