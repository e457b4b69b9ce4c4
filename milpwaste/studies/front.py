"""From solves under several caps on emissions to the rows of a front: none beaten, none repeated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from milpwaste.core.result import OPTIMAL_GAP_PERCENT, Result, gap_percent
from milpwaste.studies.common import Row, changes, labels

CAP = "max_emissions"
SAME = 1e-7
"""Emissions or costs that differ by less than this share differ by rounding alone."""

Point = tuple[float, Result]
"""A cap, and the best plan and bound that are known for it."""


def emissions_of(result: Result) -> float:
    return float(result.details["emissions"])


def is_cleaner(one: Result, other: Result) -> bool:
    return _is_less(emissions_of(one), emissions_of(other))


def _is_less(one: float, other: float) -> bool:
    return one < other and not math.isclose(one, other, rel_tol=SAME, abs_tol=1e-9)


def _cost(result: Result) -> float:
    return result.objective or 0.0


def front_points(solved: Mapping[float, Result], spare: Sequence[Result]) -> list[Point]:
    """From the cheapest to the cleanest. A plan serves each cap that it keeps, and a bound holds for tighter caps."""
    plans = [result for result in (*solved.values(), *spare) if result.plan]
    points: list[Point] = []
    for cap, own in sorted(solved.items(), reverse=True):
        if not (within := [each for each in plans if each is own or emissions_of(each) <= cap]):
            continue
        least = min(map(_cost, within))
        best = min((each for each in within if not _is_less(least, _cost(each))), key=emissions_of)
        result = _combined(own, best, _proof_for(cap, solved))
        if points and not is_cleaner(best, points[-1][1]):
            # The same plan again. The first row keeps its own bound, which holds for the study as it stands.
            if len(points) > 1 and result.status == "optimal" != points[-1][1].status:
                points[-1] = cap, result
            continue
        while points and _cost(best) <= _cost(points[-1][1]):
            points.pop()
        points.append((cap, result))
    return points


def _proof_for(cap: float, solved: Mapping[float, Result]) -> Result | None:
    looser = [result for other, result in solved.items() if other >= cap and result.bound is not None]
    return max(looser, key=lambda result: result.bound or 0.0, default=None)


def _combined(own: Result, best: Result, proof: Result | None) -> Result:
    bound = None if proof is None or proof.bound is None else min(proof.bound, _cost(best))
    gap = gap_percent(best.objective, bound)
    return replace(
        own,
        status="optimal" if gap is not None and gap <= OPTIMAL_GAP_PERCENT else "feasible",
        plan=best.plan,
        objective=best.objective,
        costs=best.costs,
        details=best.details,
        messages=best.messages,
        bound=bound,
        bound_by=proof.bound_by if proof else None,
    )


def rows_of(points: Sequence[Point]) -> list[Row]:
    return [_row(cap, result, points[at - 1][1] if at else None) for at, (cap, result) in enumerate(points)]


def _row(cap: float, result: Result, before: Result | None) -> Row:
    return {
        "emissions": emissions_of(result),
        "objective": result.objective,
        "bound": result.bound,
        CAP: cap if cap < math.inf else None,
        "cost_per_avoided": before and (_cost(result) - _cost(before)) / (emissions_of(before) - emissions_of(result)),
        **{key: getattr(result, key) for key in ("status", "stopped_by", "gap_percent", "seconds")},
        "costs": dict(result.costs),
        "opened": labels(result.plan),
        **changes(before.plan if before else None, result.plan),
    }
