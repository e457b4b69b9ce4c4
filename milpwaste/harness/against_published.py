"""A comparison's runs beside the published values: by file, by set, and what contradicts or beats those values."""

import math
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from milpwaste.core.experiments.measures import gap, mean, summarise
from milpwaste.core.experiments.published import Published
from milpwaste.core.experiments.trials import Outcome
from milpwaste.core.wording import figure
from milpwaste.errors import InputError
from milpwaste.harness.runs import InstanceRuns
from milpwaste.io.saving import json_text, save_text

Row = dict[str, Any]
RECORD, MISREAD = "record", "misread?"


def file_rows(each: InstanceRuns, published: Published) -> Iterator[Row]:
    bound, known = _finite(_our_bound(each)), _finite(published.best)
    for method, outcomes in each.runs.items():
        summary = summarise(outcomes)
        yield {
            "set": published.set_name,
            "instance": each.name,
            "method": method,
            "best_known": known,
            "published_bound": _finite(published.bound),
            "column": published.column,
            "bound": bound,
            "best": summary.best,
            "mean": summary.mean,
            "over_best_percent": gap(summary.best, known),
            "over_mean_percent": gap(summary.mean, known),
            "gap_best_to_bound_percent": gap(summary.best, bound),
            "gap_mean_to_bound_percent": gap(summary.mean, bound),
            "mean_seconds": summary.mean_seconds,
            "matched": None if known is None else summary.best is not None and published.is_matched_by(summary.best),
            "flag": MISREAD if _contradiction(each, published) else RECORD * _is_record(summary.best, published),
        }


def set_rows(files: Sequence[Row]) -> Iterator[Row]:
    groups = defaultdict(list)
    for row in files:
        groups[row["set"], row["method"]].append(row)
    for (set_name, method), rows in groups.items():
        over, to_bound = (
            [row[key] for row in rows if row[key] is not None]
            for key in ("over_mean_percent", "gap_mean_to_bound_percent")
        )
        yield {
            "set": set_name,
            "method": method,
            "files": len(rows),
            "with_plan": sum(row["best"] is not None for row in rows),
            "with_value": sum(row["best_known"] is not None for row in rows),
            "matched": sum(bool(row["matched"]) for row in rows),
            "flagged": sum(bool(row["flag"]) for row in rows),
            "mean_over_percent": mean(over),
            "worst_over_percent": max(over, default=None),
            "mean_to_bound_percent": mean(to_bound),
            "worst_to_bound_percent": max(to_bound, default=None),
            "mean_seconds": mean(row["mean_seconds"] for row in rows),
        }


def findings(each: InstanceRuns, published: Published, folder: Path) -> Iterator[str]:
    """Saves the best plan, if it is below the published one."""
    kept = [outcome for outcome in _outcomes(each) if outcome.result]
    best = min(kept, key=lambda outcome: outcome.objective or 0, default=None)
    saved = f" {_save(each.name, best, folder)}" if best else ""
    if contradiction := _contradiction(each, published):
        yield (
            f"{each.name} is probably misread: {contradiction}. Check its format and settings, and that the column "
            f"{published.column} is for the same problem.{saved}"
        )
    elif best and best.objective is not None and published.best is not None:
        yield (
            f"{each.name}: a plan costs {figure(best.objective)}, which is below the best known, "
            f"{figure(published.best)}. Check the reading of the file before you call it a record.{saved}"
        )


def _contradiction(each: InstanceRuns, published: Published) -> str:
    cost, bound = each.best_known, _our_bound(each)
    if cost is not None and published.bound is not None and published.rules_out(cost):
        if math.isinf(published.bound):
            return "it has a plan, but is published as infeasible"
        kind = "optimum" if published.bound == published.best else "lower bound"
        return f"a plan costs {figure(cost)}, which is below the published {kind}, {figure(published.bound)}"
    if bound is not None and published.best is not None and published.is_ruled_out_by(bound):
        proven = "there is no plan" if math.isinf(bound) else f"no plan costs less than {figure(bound)}"
        return f"it is proven that {proven}, but one of {figure(published.best)} is published"
    return ""


def _is_record(cost: float | None, published: Published) -> bool:
    return cost is not None and published.record_below is not None and cost < published.record_below


def _save(name: str, outcome: Outcome, folder: Path) -> str:
    """The cost is in the file's name, so that a later, dearer plan does not replace it."""
    file_name = re.sub(r"[^\w.-]+", "_", f"{name}-{outcome.objective:.12g}.json")
    content = json_text(dict(outcome.result or {}))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        save_text(content, path := folder / file_name)
    except (InputError, OSError):
        save_text(content, path := Path(tempfile.mkdtemp(prefix="milpwaste-records-"), file_name))
        return f"{folder} cannot be written to, so the plan is saved as {path}."
    return f"The plan is saved as {path}."


def _our_bound(each: InstanceRuns) -> float | None:
    """The best that any solve of it has proven."""
    bounds = (math.inf if outcome.status == "infeasible" else outcome.bound for outcome in _outcomes(each))
    return max((bound for bound in bounds if bound is not None), default=None)


def _outcomes(each: InstanceRuns) -> list[Outcome]:
    return [each.exact, *(outcome for outcomes in each.runs.values() for outcome in outcomes)]


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
