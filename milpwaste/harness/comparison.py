"""Methods side by side: best, mean and time over runs, Gap against the exact solve, RI for each pair."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import combinations
from pathlib import Path
from typing import Any

from milpwaste.core.experiments.measures import gap, holm, improvement, paired_p_value, summarise
from milpwaste.core.experiments.published import Published
from milpwaste.core.experiments.trials import Outcome, OwnMethod, Trial, method_name
from milpwaste.core.instance import Instance
from milpwaste.core.parameters import filled
from milpwaste.core.runtime.options import Options, limit_for
from milpwaste.errors import InputError, unknown
from milpwaste.harness.against_published import file_rows, findings, set_rows
from milpwaste.harness.bench import Bench
from milpwaste.harness.runs import InstanceRuns, profile_rows, speed_of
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
    target_percent: float = 1.0
    solver_options: Mapping[str, object] = field(default_factory=dict)
    published: Sequence[Published] = ()
    """For each instance, or for none."""
    records: Path = Path("records")
    """The folder for plans that are below the published ones."""
    messages: Sequence[str] = ()
    """From reading the published values."""

    def trial(self, instance: Instance, method: str | OwnMethod, seed: int, time_limit: float | None) -> Trial:
        return Trial(instance, method, seed, time_limit, solver=self.solver, solver_options=self.solver_options)


def compare(request: ComparisonRequest, bench: Bench) -> Comparison:
    _refuse_misuse(request)
    names = _distinct([instance.name for instance in request.instances])
    methods = dict(zip(_distinct([method_name(method) for method in request.methods]), request.methods))
    groups: dict[tuple[str, str, str], list[Trial]] = {}
    records = {name: each.record_below for name, each in zip(names, request.published)}
    for name, instance in zip(names, request.instances):
        exact = request.trial(instance, "auto", request.seed, request.exact_time_limit)
        groups[name, "exact", ""] = [] if _has_exact_among_runs(request) else [exact]
        runs = {label: _trials(request, instance, method) for label, method in methods.items()}
        groups |= {(name, "runs", label): trials for label, trials in runs.items()}
        if request.warm_starts:
            starts = warm_start_trials(exact, [trials[0] for trials in runs.values()], list(runs))
            groups |= {(name, "start", start): [trial] for start, trial in starts.items()}
    outcomes = bench.run_groups(
        {key: [replace(each, record_below=records.get(key[0])) for each in trials] for key, trials in groups.items()}
    )

    def part(name: str, kind: str) -> dict[str, list[Outcome]]:
        return {key[2]: found for key, found in outcomes.items() if key[:2] == (name, kind)}

    limits = request.seed, request.time_limit, request.target_percent
    exacts = [(outcomes[name, "exact", ""] or outcomes[name, "runs", "auto"])[0] for name in names]
    studied = [InstanceRuns(name, part(name, "runs"), exact, *limits) for name, exact in zip(names, exacts)]
    starts_rows = [row for name in names for row in warm_start_rows(name, part(name, "start"))]
    own = [label for label, method in methods.items() if callable(method)]
    messages = [*request.messages]
    messages += [message for each in studied for message in _failures(each.name, each.runs, own)]
    messages += [
        f"With the start {row['start']} on {row['instance']}: {row['message']}"
        for row in starts_rows
        if row["start"] in own and row["accepted"] is None
    ]
    files: list[Row] = []
    for each, published in zip(studied, request.published):
        files += file_rows(each, published)
        messages += findings(each, published, request.records)
    tables = _tables(studied) | {"by_file": files, "by_set": list(set_rows(files))}
    return Comparison(**tables, warm_starts=starts_rows, messages=messages, target_percent=request.target_percent)


def _has_exact_among_runs(request: ComparisonRequest) -> bool:
    """Then the first run of `auto` is the very solve that the methods are measured against, and serves as it."""
    is_as_long = limit_for("auto", request.time_limit) == request.exact_time_limit
    return (
        is_as_long
        and [method_name(each) for each in request.methods].count("auto") == 1
        and "auto" in request.methods
        and not request.params
    )


def _tables(studied: Sequence[InstanceRuns]) -> dict[str, list[Row]]:
    rows, runs = [], []
    for each in studied:
        runs += (own := list(each.rows()))
        for row in method_rows(each.name, each.runs, each.exact):
            rows.append(row | speed_of([run for run in own if run["method"] == row["method"]]))
    ri = [row for each in studied for row in ri_rows(each.name, each.runs)]
    return {
        "rows": rows,
        "ri": [row | {"p_holm": p} for row, p in zip(ri, holm([row["p_value"] for row in ri]))],
        "runs": runs,
        "curves": [row for each in studied for row in each.curve_rows()],
        "profiles": list(profile_rows(runs)),
    }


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
    return [replace(request.trial(instance, method, seed, request.time_limit), params=params) for seed in seeds]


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
    if not 0 <= request.target_percent < math.inf:
        raise InputError(f"The target must be 0 percent or more, not {request.target_percent}.")
    if odd := [method for method in request.methods if not isinstance(method, str) and not callable(method)]:
        raise InputError(f"A method is a name or a function, not a {type(odd[0]).__name__}.")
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


def _failures(instance: str, runs: Mapping[str, Sequence[Outcome]], own: Sequence[str]) -> Iterator[str]:
    """`own` are the user's functions, which may have raised after a first plan."""
    for method, outcomes in runs.items():
        if failed := [outcome for outcome in outcomes if outcome.value is None]:
            reason = " ".join(failed[0].messages if method in own else failed[0].messages[-1:])
            yield f"{method} has no plan for {instance} in {len(failed)} of {len(outcomes)} runs. {reason}".strip()
        noted = [outcome for outcome in outcomes if outcome.value is not None and outcome.messages]
        if noted and method in own:
            yield f"On {instance}, in {len(noted)} of {len(outcomes)} runs: {' '.join(noted[0].messages)}"
