"""`milpwaste check`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import milpwaste as mw
from milpwaste.cli.arguments import AsJson, Closed, Format, InstancePath, Opened, Settings, load

if TYPE_CHECKING:
    from milpwaste.problems.instance import Instance


def check(
    path: InstancePath,
    plan: Annotated[Path | None, typer.Argument(metavar="[PLAN]", help="A result that was saved as JSON.")] = None,
    settings: Settings = None,
    opened: Opened = None,
    closed: Closed = None,
    layout: Format = None,
    as_json: AsJson = False,
) -> None:
    """Check the data alone, or price a plan against it."""
    instance = load(path, layout, settings, opened, closed)
    sound = _check_data(instance, as_json) if plan is None else _check_plan(instance, plan, as_json)
    raise typer.Exit(0 if sound else 1)


def _check_data(instance: "Instance", as_json: bool) -> bool:
    from milpwaste.cli.output import show, show_json
    from milpwaste.reports.terminal import show_instance

    obstacles = list(instance.obstacles())
    if as_json:
        show_json({"model": instance.model, "obstacles": obstacles, "warnings": list(instance.warnings)})
    else:
        show(show_instance(instance, obstacles))
    return not obstacles


def _check_plan(instance: "Instance", path: Path, as_json: bool) -> bool:
    from milpwaste.cli.output import show, show_json, tell
    from milpwaste.instances.files import read_plan
    from milpwaste.reports.terminal import show_verdict

    plan, seed = read_plan(path, instance.model)
    verdict = mw.check(instance, plan, seed=seed)
    for warning in instance.warnings:
        tell(warning)
    if as_json:
        summary = {"feasible": verdict.feasible, "objective": verdict.objective, "costs": verdict.costs}
        show_json(summary | {"violations": [asdict(violation) for violation in verdict.violations]})
    else:
        show(show_verdict(verdict))
    return verdict.feasible
