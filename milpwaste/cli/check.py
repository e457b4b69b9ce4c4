"""`milpwaste check`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import milpwaste as mw
from milpwaste.cli.arguments import (
    AsJson,
    Basemap,
    Closed,
    Decimal,
    Encoding,
    Format,
    InstancePath,
    Opened,
    Settings,
    check_result_output,
    load,
)
from milpwaste.errors import InputError

if TYPE_CHECKING:
    from milpwaste.core.instance import Instance
    from milpwaste.io.results import SavedPlan
    from milpwaste.reports.savings import Saving


def check(
    path: InstancePath,
    plan: Annotated[
        Path | None, typer.Argument(metavar="[PLAN]", help="A saved result; or a table of flows, or of open sites.")
    ] = None,
    saving: Annotated[
        bool | None,
        typer.Option(
            "--saving/--no-saving", help="Solve too, and show what the optimum saves.  [default: for a table]"
        ),
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="The limit for each solve that is needed.")] = 60,
    settings: Settings = None,
    opened: Opened = None,
    closed: Closed = None,
    layout: Format = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option("-o", "--output", metavar="FILE", help="The plan against the optimum, as .html, .xlsx, ..."),
    ] = None,
    basemap: Basemap = None,
) -> None:
    """Check and summarise the data, or check a plan and work out its cost."""
    from milpwaste.cli.output import write_all
    from milpwaste.core.places import places_of
    from milpwaste.io.cells.findings import Hints
    from milpwaste.io.results import read_plan
    from milpwaste.reports.basemap.own import read_basemap
    from milpwaste.reports.periods.choices import Shown

    for output in outputs or ():
        _check_output(output, path, plan, saving)
    instance = load(path, layout, settings, decimal, encoding, opened, closed)
    shown = Shown(basemap=read_basemap(basemap, places_of(instance.data)))
    shown.check(outputs or [])
    if plan is None:
        raise typer.Exit(0 if _check_data(instance, as_json) else 1)
    saved = read_plan(plan, instance, Hints(decimal, encoding))
    is_typed = plan.suffix.lower() != ".json"
    if is_typed and not saved.plan.movements:
        saved = _with_flows(instance, saved, time_limit, as_json)
    compares = bool(outputs) or (is_typed if saving is None else saving)
    is_feasible, against = _check_plan(instance, saved, compares, time_limit, as_json)
    if against:
        write_all(against, outputs or [], shown)
    raise typer.Exit(0 if is_feasible else 1)


def _check_output(output: Path, instance: Path, plan: Path | None, saving: bool | None) -> None:
    from milpwaste.reports.files import check_report_path

    if plan is None or saving is False:
        raise InputError("-o writes a plan against the optimum. So it needs a PLAN, and cannot go with --no-saving.")
    check_result_output(output, instance, plan)
    check_report_path(output)


def _check_data(instance: "Instance", as_json: bool) -> bool:
    from milpwaste.cli.output import show, show_json
    from milpwaste.io.warnings.implausible import implausible
    from milpwaste.reports.overview import leg_rows, summary_rows, table_rows
    from milpwaste.reports.terminal import show_instance

    obstacles, warnings = list(instance.obstacles()), [*instance.warnings, *implausible(instance.data)]
    if as_json:
        summary = {"tables": table_rows(instance), "legs": leg_rows(instance)} | summary_rows(instance)
        show_json({"model": instance.model, **summary, "obstacles": obstacles, "warnings": warnings})
    else:
        show(show_instance(instance, obstacles, warnings))
    return not obstacles


def _with_flows(instance: "Instance", saved: "SavedPlan", time_limit: float, as_json: bool) -> "SavedPlan":
    """A list of open sites is priced with the best flows through them."""
    from milpwaste.cli.output import show_json, show_message
    from milpwaste.studies.common import with_best_flows

    result = with_best_flows(instance, saved.plan, mw.solve, time_limit)
    if result.plan is None:
        reasons = [f"No flows through these sites keep the rules ({result.status}).", *result.messages]
        if as_json:
            violations = [{"rule": "design", "message": each, "actual": None, "limit": None} for each in reasons]
            show_json({"feasible": False, "objective": None, "costs": {}, "violations": violations})
        show_message("\n".join(reasons), "red")
        raise typer.Exit(1)
    note = "The table lists sites but no flows, so its cost is that of the best flows found for these sites."
    return saved._replace(plan=result.plan, warnings=(*saved.warnings, note))


def _check_plan(
    instance: "Instance", saved: "SavedPlan", saving: bool, time_limit: float, as_json: bool
) -> "tuple[bool, Saving | None]":
    from milpwaste.cli.output import show, show_json, show_message
    from milpwaste.io.unit_names import unit_names
    from milpwaste.reports.terminal import show_sheets, show_verdict

    verdict = mw.check(instance, saved.plan, seed=saved.seed)
    for warning in (*instance.warnings, *saved.warnings):
        show_message(warning)
    if not as_json:
        show(show_verdict(verdict, unit_names(instance.data)))
    against = mw.against_optimum(instance, saved.plan, time_limit=time_limit, seed=saved.seed) if saving else None
    if as_json:
        summary = {"feasible": verdict.feasible, "objective": verdict.objective, "costs": verdict.costs}
        summary["violations"] = [asdict(violation) for violation in verdict.violations]
        summary["warnings"] = [*instance.warnings, *saved.warnings, *verdict.warnings, *verdict.notes]
        show_json(summary | ({"against_optimum": against.to_dict()} if against else {}))
    elif against:
        show(show_sheets(against.sheets))
    return verdict.feasible, against
