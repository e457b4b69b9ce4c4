"""Today's network against the optimum: the saving, and what changes."""

from collections import defaultdict
from collections.abc import Iterator

from milpwaste.core.catalogue import check, problem
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result
from milpwaste.errors import InputError
from milpwaste.reports.savings import Saving
from milpwaste.studies.common import Row, Solve, changes, expected_cost, with_best_flows


def against_optimum(instance: Instance, today: Plan | Result, solve: Solve, seed: int, seconds: float) -> Saving:
    sample = instance.drawn(seed)
    is_random, plan = sample is not instance, today.plan if isinstance(today, Result) else today
    assert plan is not None
    if isinstance(today, Plan) and (is_random or not plan.movements):
        today = with_best_flows(instance, plan, solve, seconds)
        if today.plan is None:
            raise InputError(f"No flows through these sites keep the rules ({today.status}).", *today.messages)
        plan = today.plan
    verdict = check(sample, plan).lenient()
    best = solve(instance, method="auto", warm_start=plan if verdict.feasible else None, time_limit=seconds)
    before = expected_cost(today) if is_random and isinstance(today, Result) else verdict.objective
    after = expected_cost(best)
    saving = None if before is None or after is None else before - after
    parts = () if is_random else dict.fromkeys((*verdict.costs, *best.costs))
    content = {
        "today": before,
        "today_keeps_the_rules": verdict.feasible,
        "best": after,
        "status": best.status,
        "bound": best.bound,
        "estimated": is_random,
        "saving": saving,
        "saving_percent": 100 * saving / abs(before) if saving is not None and before else None,
        "costs": [
            {"part": part, "today": verdict.costs.get(part, 0.0), "best": best.costs.get(part, 0.0)} for part in parts
        ],
        **changes(verdict.plan, best.plan),
        "rerouted": list(_rerouted(plan, best.plan, instance)) if best.plan else [],
    }
    return Saving(content, best)


def _rerouted(today: Plan, best: Plan, instance: Instance) -> Iterator[Row]:
    """The places where waste arises that send it elsewhere."""
    before, after = (_destinations(plan, instance) for plan in (today, best))
    for place in dict.fromkeys((*before, *after)):
        if before[place] != after[place]:
            yield {"id": place, "today": sorted(before[place]), "best": sorted(after[place])}


def _destinations(plan: Plan, instance: Instance) -> defaultdict[str, set[str]]:
    """Where the chain is data, another technology at the same site is elsewhere too."""
    found, names_option = defaultdict(set), problem(instance.model).timed_plans is not None
    for flow in plan.movements:
        if flow.from_table == instance.schema.legs[0][0] and flow.amount:
            found[flow.origin].add(f"{flow.destination}:{flow.option}" if names_option else flow.destination)
    return found
