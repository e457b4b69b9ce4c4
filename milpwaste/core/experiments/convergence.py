"""How quickly a run gets to good plans: time to target, the primal integral and performance profiles."""

from collections.abc import Mapping, Sequence

Curve = Sequence[Sequence[float]]
"""Each better plan of a run, in order, as its seconds and its cost."""

CLOCK_TICK = 0.001
"""Times are measured to this, so no run counts as quicker."""


def time_to_target(curve: Curve, best_known: float, percent: float) -> float | None:
    """When a plan first came within `percent` of the best known cost. None if none did."""
    target = best_known + abs(best_known) * (percent / 100 + 1e-9)  # equal but for rounding is a hit
    return next((seconds for seconds, cost in curve if cost <= target), None)


def primal_gap(cost: float, best_known: float) -> float:
    """Berthold's (2013), which lies between 0 and 1."""
    if cost == best_known:
        return 0.0
    return 1.0 if cost * best_known < 0 else abs(cost - best_known) / max(abs(cost), abs(best_known))


def primal_integral(curve: Curve, best_known: float, horizon: float) -> float:
    """The area under the primal gap, from 0 to `horizon` seconds. The gap is 1 until there is a plan."""
    times = [0.0, *(min(seconds, horizon) for seconds, _ in curve), horizon]
    gaps = [1.0, *(primal_gap(cost, best_known) for _, cost in curve)]
    return sum(gap * (end - start) for gap, start, end in zip(gaps, times, times[1:]))


def performance_profiles(times: Mapping[str, Sequence[float | None]]) -> dict[str, list[tuple[float, float]]]:
    """Dolan and Moré's (2002). `times` has each method's time on each problem, or None where it failed.

    A profile is a list of steps from the ratio 1 on: a ratio, and the share of all the problems on which the method
    took at most that many times as long as the quickest.
    """
    ratios: dict[str, list[float]] = {method: [] for method in times}
    for problem in zip(*times.values(), strict=True):
        solved = {method: max(time, CLOCK_TICK) for method, time in zip(times, problem) if time is not None}
        for method, time in solved.items():
            ratios[method].append(time / min(solved.values()))
    return {
        method: [(step, sum(ratio <= step for ratio in own) / len(times[method])) for step in sorted({1.0, *own})]
        for method, own in ratios.items()
    }
