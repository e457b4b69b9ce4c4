"""The best few designs. Two are distinct if they use different facilities."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from milpwaste.formulations.parts import total
from milpwaste.instances.changes import changed
from milpwaste.instances.facility_names import facility_rows
from milpwaste.problems.catalogue import check, module_for
from milpwaste.problems.instance import Instance
from milpwaste.problems.plan import OPENED_KEYS, Plan
from milpwaste.problems.result import Result
from milpwaste.solving.custom import formulate
from milpwaste.studies.common import Row, Solve, changes

MOST_ROUTES = 5000
"""With more, the whole MILP is too slow to rank designs, and the best one's neighbours are searched instead."""

Design = frozenset[tuple[str, str, str | None]]


def with_designs(instance: Instance, first: Result, count: int, solve: Solve, deadline: float) -> Result:
    """`first` is the answer for the instance. `deadline` is on the monotonic clock."""
    if first.plan is None or first.stopped_by == "interrupt":
        return first
    sample = instance.drawn(first.seed)
    is_small = sum(lengths.size for lengths in instance.distances.values()) <= MOST_ROUTES
    others = (_next_best if is_small else _neighbours)(sample, first, count - 1, solve, deadline)
    found = {_used(sample, first.plan): first}
    for result in others:
        assert result.plan
        found.setdefault(_used(sample, result.plan), result)
        if is_small and len(found) == count:
            break
    ranked = sorted(found.values(), key=lambda result: result.objective or 0)[:count]
    rows = [_row(rank, result, first) for rank, result in enumerate(ranked, 1)]
    notes = [f"Only {len(rows)} of the {count} designs were found."] if len(rows) < count else []
    return replace(first, details={**first.details, "designs": rows}, messages=(*first.messages, *notes))


def _used(instance: Instance, plan: Plan) -> Design:
    """A facility that stands idle makes no new design."""
    return frozenset(site[:3] for site in check(instance, plan).plan.openings if site.load)


def _next_best(instance: Instance, first: Result, count: int, solve: Solve, deadline: float) -> Iterator[Result]:
    """Each is the optimum of the MILP with the earlier ones cut off."""
    model, result = formulate(instance, quietly=True), first
    handles = module_for(instance.model, "milpwaste.formulations").FORMULATION.handles(instance, model)
    switches = {each.key: each.is_open for each in handles if each.key}
    model.other_design = pyo.ConstraintList()
    while result.plan and result.stopped_by != "interrupt" and (left := deadline - time.monotonic()) > 0.1:
        model.other_design.add(_differs(switches, result.plan))
        result = solve(instance, method="auto", model=model, time_limit=left / min(count, 2))
        if result.plan:
            yield result


def _differs(switches: dict[Any, Any], plan: Plan) -> Any:
    opened = {site[:3] for site in plan.openings}
    return total(1 - switch if key in opened else switch for key, switch in switches.items()) >= 1


def _neighbours(instance: Instance, first: Result, count: int, solve: Solve, deadline: float) -> Iterator[Result]:
    """Each does without one of the first's facilities, the least used first."""
    assert first.plan
    rows = {row.key: row for row in facility_rows(instance.data)}
    free = [
        rows[site[:3]]
        for site in sorted(first.plan.openings, key=lambda site: site.load or 0)
        if not instance.data[site.table].texts("status")[rows[site[:3]].position]
    ][: 3 * count]
    for done, row in enumerate(free):
        if (left := deadline - time.monotonic()) <= 0.1:
            return
        without = changed(instance, closed=[f"{row.table}:{row.label}"])
        result = solve(without, method="search", time_limit=left / (len(free) - done))
        if result.plan and check(instance.drawn(first.seed), result.plan).feasible:
            yield result
        if result.stopped_by == "interrupt":
            return


def _row(rank: int, result: Result, first: Result) -> Row:
    assert result.plan and result.objective is not None and first.objective is not None
    extra = result.objective - first.objective
    return {
        "rank": rank,
        "objective": result.objective,
        "extra_cost": extra,
        "extra_percent": 100 * extra / abs(first.objective) if first.objective else None,
        "proven": result.status == "optimal" and first.status == "optimal",
        **changes(first.plan, result.plan),
        "opened": [dict(zip(OPENED_KEYS, site)) for site in result.plan.openings],
    }
