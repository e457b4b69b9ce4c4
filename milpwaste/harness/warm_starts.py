"""What a warm start buys: the MILP without one, and started from each heuristic, in the same time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from milpwaste.core.experiments.trials import Outcome, Trial, method_name

COLD = "cold"


def warm_start_trials(exact: Trial, heuristics: Sequence[Trial], labels: Sequence[str] = ()) -> dict[str, Trial]:
    """`labels` are for heuristics whose names would not tell them apart."""
    cold = replace(exact, method="milp")
    return {COLD: cold} | {
        label: replace(cold, warm_start=trial.method, params=trial.params)
        for label, trial in zip(labels or [method_name(trial.method) for trial in heuristics], heuristics)
        if trial.method not in ("auto", "milp")
    }


def warm_start_rows(instance: str, starts: Mapping[str, Sequence[Outcome]]) -> Iterator[dict[str, Any]]:
    for start, (outcome,) in starts.items():
        yield {
            "instance": instance,
            "start": start,
            "accepted": outcome.start_accepted,
            "first_plan_seconds": outcome.first_plan_seconds,
            "proof_seconds": outcome.seconds if outcome.status == "optimal" else None,
            "objective": outcome.objective,
            "gap_percent": outcome.gap_percent,
            "message": " ".join(outcome.messages),
        }
