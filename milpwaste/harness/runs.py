"""A comparison run by run: what each found and how soon, and the performance profiles that follow."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Any

from milpwaste.core.experiments.convergence import performance_profiles, primal_integral, time_to_target
from milpwaste.core.experiments.measures import gap, mean
from milpwaste.core.experiments.trials import Outcome

Row = dict[str, Any]


@dataclass(frozen=True)
class InstanceRuns:
    """All the runs on one instance. They share a target and a horizon, so that their figures can be compared."""

    name: str
    runs: Mapping[str, Sequence[Outcome]]
    exact: Outcome
    first_seed: int
    time_limit: float | None
    target_percent: float

    @cached_property
    def best_known(self) -> float | None:
        values = (self.exact.value, *(outcome.value for _, outcome in self._each()))
        return min((value for value in values if value is not None), default=None)

    @cached_property
    def horizon(self) -> float:
        """The time limit; or without one, the time of the longest run."""
        longest = max(outcome.seconds for _, outcome in self._each())
        return self.time_limit if self.time_limit and self.time_limit < math.inf else longest

    def rows(self) -> Iterator[Row]:
        best = self.best_known
        for key, outcome in self._each():
            curve = outcome.convergence
            yield key | {
                "status": outcome.status,
                "objective": outcome.value,
                "gap_percent": gap(outcome.value, self.exact.value),
                "seconds": outcome.seconds,
                "first_plan_seconds": curve[0][0] if curve else None,
                "time_to_target": None if best is None else time_to_target(curve, best, self.target_percent),
                "primal_integral": None if best is None else primal_integral(curve, best, self.horizon),
                "message": " ".join(outcome.messages),
            }

    def curve_rows(self) -> Iterator[Row]:
        for key, outcome in self._each():
            for seconds, cost in outcome.convergence:
                yield key | {"seconds": seconds, "objective": cost, "gap_percent": gap(cost, self.exact.value)}

    def _each(self) -> Iterator[tuple[Row, Outcome]]:
        for method, outcomes in self.runs.items():
            for seed, outcome in enumerate(outcomes, self.first_seed):
                yield {"instance": self.name, "method": method, "seed": seed}, outcome


def speed_of(runs: Sequence[Row]) -> Row:
    """Of one method on one instance. A run that missed the target counts as the slowest in the median."""
    times = [math.inf if run["time_to_target"] is None else run["time_to_target"] for run in runs]
    middle = median(times)
    return {
        "reached_target": sum(time < math.inf for time in times),
        "median_time_to_target": middle if middle < math.inf else None,
        "mean_primal_integral": mean(run["primal_integral"] for run in runs),
    }


def profile_rows(runs: Sequence[Row]) -> Iterator[Row]:
    """Each instance and seed is a problem, which a method solves by reaching the target."""
    times = defaultdict(list)
    for run in runs:
        times[run["method"]].append(run["time_to_target"])
    for method, steps in performance_profiles(times).items():
        yield from ({"method": method, "ratio": ratio, "share": share} for ratio, share in steps)
