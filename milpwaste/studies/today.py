"""Today's network against the optimum: the saving, and what changes."""

from collections import defaultdict
from collections.abc import Iterator

from milpwaste.problems.catalogue import check
from milpwaste.problems.instance import Instance
from milpwaste.problems.plan import Plan
from milpwaste.problems.verdict import Verdict
from milpwaste.reports.savings import Saving
from milpwaste.studies.common import Row, Solve, changes


def against_optimum(instance: Instance, today: Verdict, solve: Solve, seed: int) -> Saving:
    """`today` is priced by the rules that it was made under, which may force what `instance` leaves open."""
    can_start = check(instance.drawn(seed), today.plan).feasible
    best = solve(instance, method="auto", seed=seed, warm_start=today.plan if can_start else None)
    saving = None if best.objective is None else today.objective - best.objective
    parts = dict.fromkeys((*today.costs, *best.costs))
    content = {
        "today": today.objective,
        "today_keeps_the_rules": today.feasible,
        "best": best.objective,
        "status": best.status,
        "bound": best.bound,
        "saving": saving,
        "saving_percent": 100 * saving / abs(today.objective) if saving is not None and today.objective else None,
        "costs": [
            {"part": part, "today": today.costs.get(part, 0.0), "best": best.costs.get(part, 0.0)} for part in parts
        ],
        **changes(today.plan, best.plan),
        "rerouted": list(_rerouted(today.plan, best.plan, instance.schema.legs[0][0])) if best.plan else [],
    }
    return Saving(content, best)


def _rerouted(today: Plan, best: Plan, sources: str) -> Iterator[Row]:
    """The places where waste arises that send it elsewhere."""
    before, after = (_destinations(plan, sources) for plan in (today, best))
    for place in dict.fromkeys((*before, *after)):
        if before[place] != after[place]:
            yield {"id": place, "today": sorted(before[place]), "best": sorted(after[place])}


def _destinations(plan: Plan, sources: str) -> defaultdict[str, set[str]]:
    found = defaultdict(set)
    for flow in plan.movements:
        if flow.from_table == sources and flow.amount:
            found[flow.origin].add(flow.destination)
    return found
