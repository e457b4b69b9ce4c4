"""Today's network against the optimum: the saving, and what changes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from milpwaste.core.catalogue import check, problem, timeline_details
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result
from milpwaste.errors import InputError
from milpwaste.reports.savings import Saving
from milpwaste.solving.description import description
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
    given = _as_result(sample, verdict, seed)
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
        "by_source": _shares(given, best),
    }
    return Saving(content, given, best, [each.message for each in verdict.violations])


def _as_result(sample: Instance, verdict: Verdict, seed: int) -> Result:
    """So that it can be drawn as any plan is. Flows that have no place in the instance are left out."""
    described = description(sample, verdict)
    plan = described.pop("plan")
    plan = replace(plan, movements=tuple(flow for flow in plan.movements if flow.cost is not None))
    return Result(
        **described,
        plan=plan,
        model=sample.model,
        method="given",
        seed=seed,
        status="feasible" if verdict.feasible else "unknown",
        stopped_by="iterations",
        seconds=0.0,
        objective=verdict.objective,
        bound=None,
        warm_start=None,
        messages=described["warnings"],
        details={**verdict.details, **timeline_details(sample, plan)},
    )


def _shares(today: Result, best: Result) -> list[Row]:
    pairs = zip(today.accounts.by_source, best.accounts.by_source) if today.accounts and best.accounts else ()
    return [{"id": old.id, "today": old.cost, "best": new.cost} for old, new in pairs]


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
