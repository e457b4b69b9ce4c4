"""Results and plans from disk."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result, refuse_newer_format
from milpwaste.core.schema import FORMAT
from milpwaste.errors import InputError
from milpwaste.io.cells.findings import NO_HINTS, Findings, Hints
from milpwaste.io.containers import csv_folder
from milpwaste.io.containers.json_text import read_json_object
from milpwaste.io.importing.source_files import tables_in
from milpwaste.io.typed_plans import typed_plan


class SavedPlan(NamedTuple):
    plan: Plan
    seed: int = 0
    """Of the sample that it is stated on, if the data is random."""
    warnings: tuple[str, ...] = ()


def read_result(path: Path) -> Result:
    content, _ = read_json_object(path)
    with _with_path_in_errors(path):
        return Result.from_dict(content)


def read_plan(path: Path, instance: Instance, hints: Hints = NO_HINTS) -> SavedPlan:
    """From a result, from any JSON object with `opened` and `flows`, or from typed tables."""
    if path.suffix.lower() == ".json":
        return _json_plan(path, instance.model)
    raws = csv_folder.read(path, hints.encoding) if path.is_dir() else tables_in(path, hints.encoding)
    if not raws:
        raise InputError(f"{path}: there is no table in it.")
    findings = Findings(hints=hints)
    return SavedPlan(typed_plan(raws, instance.drawn(0), findings), warnings=tuple(findings.warnings))


def _json_plan(path: Path, model: str) -> SavedPlan:
    content, warnings = read_json_object(path)
    with _with_path_in_errors(path):
        version, seed = content.get("format", FORMAT), content.get("seed", 0)
        if not isinstance(version, int) or not isinstance(seed, int) or seed < 0:
            raise InputError("`format` and `seed` must be whole numbers.")
        refuse_newer_format(version)
        if content.get("model", model) != model:
            raise InputError(f"The plan is of the {content['model']} model, but the instance is {model}.")
        if content.get("status") in ("infeasible", "unknown"):
            raise InputError(f"The result holds no plan: its status is {content['status']}.")
        plan = Plan.from_tables(content.get("opened", "missing"), content.get("flows", "missing"))
        return SavedPlan(plan, seed, warnings)


@contextmanager
def _with_path_in_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{path}: {fault}" for fault in error.faults)) from None
