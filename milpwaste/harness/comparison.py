"""Methods side by side: best, mean and time over runs, Gap against the exact solve, RI for each pair."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import combinations
from typing import Any

from milpwaste.core.experiments.measures import gap, improvement, paired_p_value, summarise
from milpwaste.core.experiments.trials import Outcome, OwnMethod, Trial
from milpwaste.core.instance import Instance
from milpwaste.core.parameters import filled
from milpwaste.core.runtime.options import Options, limit_for
from milpwaste.errors import InputError, unknown
from milpwaste.harness.bench import Bench
from milpwaste.harness.running import method_name
from milpwaste.harness.warm_starts import warm_start_rows, warm_start_trials
from milpwaste.reports.comparisons import Comparison

Row = dict[str, Any]


@dataclass(frozen=True)
class ComparisonRequest:
    instances: Sequence[Instance]
    methods: Sequence[str | OwnMethod]
    runs: int
    seed: int
    time_limit: float | None
    exact_time_limit: float
    params: Mapping[str, object]
    solver: str
    warm_starts: bool


def compare(request: ComparisonRequest, bench: Bench) -> Comparison:
    _refuse_misuse(request)
    names = _distinct([instance.name for instance in request.instances])
    methods = dict(zip(_distinct([method_name(method) for method in request.methods]), request.methods))
    groups: dict[tuple[str, str, str], list[Trial]] = {}
    for name, instance in zip(names, request.instances):
        exact = Trial(instance, "auto", request.seed, request.exact_time_limit, solver=request.solver)
        groups[name, "exact", ""] = [exact]
        runs = {label: _trials(request, instance, method) for label, method in methods.items()}
        groups |= {(name, "runs", label): trials for label, trials in runs.items()}
        if request.warm_starts:
            starts = warm_start_trials(exact, [trials[0] for trials in runs.values()])
            groups |= {(name, "start", start): [trial] for start, trial in starts.items()}
    outcomes = bench.run_groups(groups)

    def part(name: str, kind: str) -> dict[str, list[Outcome]]:
        return {key[2]: found for key, found in outcomes.items() if key[:2] == (name, kind)}

    return Comparison(
        [row for name in names for row in method_rows(name, part(name, "runs"), outcomes[name, "exact", ""][0])],
        [row for name in names for row in ri_rows(name, part(name, "runs"))],
        [row for name in names for row in warm_start_rows(name, part(name, "start"))],
        [message for name in names for message in _failures(name, part(name, "runs"))],
    )


def method_rows(instance: str, runs: Mapping[str, Sequence[Outcome]], exact: Outcome) -> Iterator[Row]:
    for method, outcomes in runs.items():
        summary = summarise(outcomes)
        yield {
            "instance": instance,
            "method": method,
            **summary._asdict(),
            "exact": exact.value,
            "bound": exact.bound,
            "proven": exact.status == "optimal",
            "gap_best_percent": gap(summary.best, exact.value),
            "gap_mean_percent": gap(summary.mean, exact.value),
            "gap_best_to_bound_percent": gap(summary.best, exact.bound),
            "gap_mean_to_bound_percent": gap(summary.mean, exact.bound),
        }


def ri_rows(instance: str, runs: Mapping[str, Sequence[Outcome]]) -> Iterator[Row]:
    for method, over in combinations(runs, 2):
        ours, theirs = summarise(runs[method]), summarise(runs[over])
        yield {
            "instance": instance,
            "method": method,
            "over": over,
            "best_percent": improvement(ours.best, theirs.best),
            "mean_percent": improvement(ours.mean, theirs.mean),
            "p_value": paired_p_value(runs[method], runs[over]),
        }


def _trials(request: ComparisonRequest, instance: Instance, method: str | OwnMethod) -> list[Trial]:
    params = _params_of(request, instance, method)
    seeds = range(request.seed, request.seed + request.runs)
    return [Trial(instance, method, seed, request.time_limit, params, solver=request.solver) for seed in seeds]


def _params_of(request: ComparisonRequest, instance: Instance, method: str | OwnMethod) -> dict[str, object]:
    """`NAME` is for every method that takes it; `METHOD.NAME` is for that one, and overrules the other."""
    if not isinstance(method, str):
        return {}
    kind = _parameters(instance, method)
    own = {entry.name for entry in fields(kind)}
    params = {name: value for name, value in request.params.items() if name.replace("-", "_") in own}
    params |= {name.split(".", 1)[1]: value for name, value in request.params.items() if name.startswith(f"{method}.")}
    filled(kind, params)
    return params


def _parameters(instance: Instance, method: str) -> type:
    from milpwaste.modelling.definition import (
        model_named,  # loads the solvers, which a plain solve leaves to its worker
    )

    return model_named(instance.model).parameters_of(method)


def _refuse_misuse(request: ComparisonRequest) -> None:
    if not request.instances or not request.methods:
        raise InputError("A comparison needs at least one instance and one method.")
    if request.runs < 1:
        raise InputError(f"The number of runs must be 1 or more, not {request.runs}.")
    for time_limit in (limit_for("auto", request.time_limit), request.exact_time_limit):
        Options(solver=request.solver, time_limit=time_limit, seed=request.seed)
    has_own = not all(isinstance(method, str) for method in request.methods)
    if (has_own or request.warm_starts) and any(each.drawn(0) is not each for each in request.instances):
        raise InputError(
            "This instance's scenarios are drawn at random, so your own functions and warm starts cannot be compared "
            "on it. Give the instance a fixed list of `scenarios` instead."
        )
    known = [
        name
        for instance in request.instances
        for method in request.methods
        if isinstance(method, str)
        for entry in fields(_parameters(instance, method))
        for name in (entry.name, f"{method}.{entry.name}")
    ]
    for name in request.params:
        method, dot, own = name.rpartition(".")
        if method + dot + own.replace("-", "_") not in known:
            raise unknown("parameter", name, dict.fromkeys(known))


def _distinct(names: list[str]) -> list[str]:
    """Rows are told apart by name, so equal names are numbered."""
    return [
        name if names.count(name) == 1 else f"{name} #{names[: at + 1].count(name)}" for at, name in enumerate(names)
    ]


def _failures(instance: str, runs: Mapping[str, Sequence[Outcome]]) -> Iterator[str]:
    for method, outcomes in runs.items():
        if failed := [outcome for outcome in outcomes if outcome.value is None]:
            reason = "".join(failed[0].messages[-1:])
            yield f"{method} has no plan for {instance} in {len(failed)} of {len(outcomes)} runs. {reason}".strip()
