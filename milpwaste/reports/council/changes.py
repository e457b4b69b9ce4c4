"""What a plan opens, builds and closes, in words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from milpwaste.core.checking.timeline import PlantRun, Timeline, timeline_in
from milpwaste.core.result import Result
from milpwaste.core.wording import counted, listing
from milpwaste.reports.periods.words import sentence_case
from milpwaste.reports.phrases import readable_name
from milpwaste.reports.plan_graph import PlaceNode, PlanGraph

MOST_NAMES = 20
"""In one sentence. The table by site has them all."""


def what_to_build(result: Result) -> tuple[str, list[str]]:
    """A sentence, and the list that it leads to, if it needs one."""
    if timeline := timeline_in(result.details):
        return _building_lead(timeline), list(_building_steps(timeline))
    candidates = [node for node in PlanGraph(result).nodes.values() if node.place.opened_in or node.openings]
    tiers = defaultdict(list)
    for node in (node for node in candidates if node.openings):
        tiers[node.place.table].append(_with_options(node))
    if not tiers:
        return "Open no site.", []
    count, kinds = sum(map(len, tiers.values())), {node.place.table for node in candidates}
    kind = readable_name(kinds.pop()) if len(kinds) == 1 else "sites"
    lead = f"Open {count:,} of the {len(candidates):,} possible {kind}"
    if count == len(candidates):
        lead = f"Open {counted(count, kind.removesuffix('s'))}"
    if len(tiers) == 1:
        return f"{lead}: {listing(next(iter(tiers.values())), MOST_NAMES)}.", []
    return f"{lead}:", [
        f"{counted(len(names), readable_name(table).removesuffix('s'))}: {listing(names, MOST_NAMES)}"
        for table, names in tiers.items()
    ]


def _with_options(node: PlaceNode) -> str:
    return node.place.id + f" ({', '.join(map(readable_name, node.options))})" * bool(node.options)


def _building_lead(timeline: Timeline) -> str:
    new, extended, kept = (
        sum(run.origin == origin for run in timeline.schedule) for origin in ("new", "extension", "existing")
    )
    verb = "Build" if any(run.investment for run in timeline.schedule) else "Open"
    steps = [f"{verb} {counted(new, 'new plant') if new else 'no new plant'}"]
    steps += [f"add {counted(extended, 'extension')}"] * bool(extended)
    steps += [f"use {counted(kept, 'existing plant')}"] * bool(kept)
    return listing(steps) + (":" if timeline.schedule else ".")


def _building_steps(timeline: Timeline) -> Iterator[str]:
    runs, periods = timeline.schedule, timeline.periods
    next_period = dict(pairwise(periods))
    replaced = {(*run[:2], next_period.get(run.last_period)): run.size for run in runs}
    for period in periods:
        when = f"In {period}, " * timeline.has_several_periods
        for verb in ("build", "open", "extend"):
            starting = [run for run in runs if (run.first_period, _verb(run)) == (period, verb)]
            for plants in _by_technology(_with_old_size(run, replaced.get((*run[:2], period))) for run in starting):
                yield sentence_case(f"{when}{verb} {plants}")
    for opening, lasts in (("Keep", True), ("At first, keep", False)):
        kept = (run for run in runs if run.origin == "existing" and (run.last_period == periods[-1]) == lasts)
        yield from (f"{opening} {plants}" for plants in _by_technology(kept))
    if timeline.given_up:
        yield f"Stop using {listing(timeline.given_up, MOST_NAMES)}"
    starts = {(*run[:2], run.first_period) for run in runs}
    for last, following in pairwise(periods):
        ending = (run for run in runs if run.last_period == last and (*run[:2], following) not in starts)
        if closed := "; ".join(_by_technology(ending)):
            yield f"By {following}, close {closed}"


def _with_old_size(run: PlantRun, old: str | None) -> PlantRun:
    is_replacement = old and run.size and run.origin == "new"
    return run._replace(size=f"{run.size}, in place of the {old} one") if is_replacement else run


def _verb(run: PlantRun) -> str:
    return {"existing": "keep", "extension": "extend"}.get(run.origin, "build" if run.investment else "open")


def _by_technology(runs: Iterable[PlantRun]) -> Iterator[str]:
    sites = defaultdict(list)
    for run in runs:
        sites[run.technology].append(run.site + f" ({run.size})" * bool(run.size))
    return (f"{readable_name(technology)} at {listing(names, MOST_NAMES)}" for technology, names in sites.items())
