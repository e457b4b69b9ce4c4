"""The best few designs. Two are distinct if they use different facilities."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pyomo.core as pyo

from milpwaste.core.catalogue import check, module_of
from milpwaste.core.instance import FacilityKey, Instance
from milpwaste.core.plan import Plan, cells_of
from milpwaste.core.result import Result
from milpwaste.io.changes import with_facility_cells
from milpwaste.io.facility_names import facility_rows
from milpwaste.solvers.pyomo.parts import total
from milpwaste.solving.own_model.exchange import formulate
from milpwaste.studies.common import Row, Solve, changes

MOST_ROUTES = 10_000
"""With more, the whole MILP is too slow to rank designs, and the best one's neighbours are searched instead."""

Design = frozenset[FacilityKey]


def with_designs(instance: Instance, first: Result, count: int, solve: Solve, deadline: float) -> Result:
    """`first` is the result for the instance. `deadline` is on the monotonic clock."""
    if first.plan is None or first.stopped_by == "interrupt":
        return first
    sample = instance.drawn(first.seed)
    is_small, found, has_all = sample.route_count <= MOST_ROUTES, {_used(sample, first.plan): first}, False
    for result in (_next_best if is_small else _neighbours)(sample, first, count - 1, solve, deadline):
        has_all = result.status == "infeasible"
        if result.plan:
            found.setdefault(_used(sample, result.plan), result)
        if is_small and len(found) == count:
            break
    ranked = sorted(found.values(), key=lambda result: result.objective or 0)[:count]
    rows = [_row(rank, result, first) for rank, result in enumerate(ranked, 1)]
    lack = "no other exists" if has_all else "no other was found in time"
    notes = [f"The list has {len(rows)} of the {count} designs: {lack}."] if len(rows) < count else []
    notes += (
        ["The designs are ranked by their cost on the first sample of scenarios."] if sample is not instance else []
    )
    return replace(first, details={**first.details, "designs": rows}, messages=(*first.messages, *notes))


def _used(instance: Instance, plan: Plan) -> Design:
    """A facility that stands idle makes no new design."""
    return frozenset(site.key for site in check(instance, plan).plan.openings if site.load)


def _next_best(instance: Instance, first: Result, count: int, solve: Solve, deadline: float) -> Iterator[Result]:
    """Each is the optimum of the MILP with the earlier ones cut off. The last may have no plan."""
    model, result, is_exact = formulate(instance, quietly=True), first, True
    facility_terms = module_of(instance.model, "formulation").FORMULATION.facility_terms(instance, model)
    switches = {each.key: each.is_open for each in facility_terms if each.key}
    idle: dict[Design, set[FacilityKey]] = defaultdict(set)
    model.other_design = pyo.ConstraintList()
    while result.plan and result.stopped_by != "interrupt" and (left := deadline - time.monotonic()) > 0.1:
        used = _used(instance, result.plan)
        unused = set(result.plan.runs) - used
        # Cheap idle sites come in countless mixes, so all are cut off at once: a guess, unless they were met together.
        is_exact &= idle[used] <= unused
        idle[used] |= unused
        differences = (1 - on if key in used else on for key, on in switches.items() if key not in idle[used])
        model.other_design.add(total(differences) >= 1)
        result = solve(instance, method="milp", model=model, time_limit=left / min(count, 2))
        yield result if is_exact or not result.plan else replace(result, status="feasible")


def _neighbours(instance: Instance, first: Result, count: int, solve: Solve, deadline: float) -> Iterator[Result]:
    """Each does without one of the first's facilities, the least used first."""
    assert first.plan
    decided = {row.key for row in facility_rows(instance) if row.status in ("open", "closed")}
    by_load = sorted(first.plan.openings, key=lambda site: site.load or 0)
    free = list(dict.fromkeys(site.key for site in by_load if site.key not in decided))[: 3 * count]
    for done, key in enumerate(free):
        if (left := deadline - time.monotonic()) <= 0.1:
            return
        without = with_facility_cells(instance, instance.holding_cells({key: ()}))
        result = solve(without, method="search", time_limit=left / (len(free) - done))
        if result.plan and check(instance.drawn(first.seed), result.plan).feasible:
            yield result
        if result.stopped_by == "interrupt":
            return


def _row(rank: int, result: Result, first: Result) -> Row:
    assert result.plan and result.objective is not None and first.objective is not None
    extra, keys = result.objective - first.objective, result.plan.opened_keys
    return {
        "rank": rank,
        "objective": result.objective,
        "extra_cost": extra,
        "extra_percent": 100 * extra / abs(first.objective) if first.objective else None,
        "proven": result.status == "optimal" and first.status == "optimal",
        **changes(first.plan, result.plan),
        "opened": [dict(zip(keys, row)) for row in cells_of(result.plan.openings, keys)],
    }
