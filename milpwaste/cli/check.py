"""`milpwaste check`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import milpwaste as mw
from milpwaste.cli.arguments import AsJson, Closed, Decimal, Encoding, Format, InstancePath, Opened, Settings, load

if TYPE_CHECKING:
    from milpwaste.core.instance import Instance
    from milpwaste.io.results import SavedPlan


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
) -> None:
    """Check and summarise the data, or check a plan and work out its cost."""
    from milpwaste.io.cells.findings import Hints
    from milpwaste.io.results import read_plan

    instance = load(path, layout, settings, decimal, encoding, opened, closed)
    if plan is None:
        raise typer.Exit(0 if _check_data(instance, as_json) else 1)
    saved = read_plan(plan, instance, Hints(decimal, encoding))
    is_typed = plan.suffix.lower() != ".json"
    if is_typed and not saved.plan.movements:
        saved = _with_flows(instance, saved, time_limit, as_json)
    raise typer.Exit(
        0 if _check_plan(instance, saved, is_typed if saving is None else saving, time_limit, as_json) else 1
    )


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


def _check_plan(instance: "Instance", saved: "SavedPlan", saving: bool, time_limit: float, as_json: bool) -> bool:
    from milpwaste.cli.output import show, show_json, show_message
    from milpwaste.reports.terminal import show_sheets, show_verdict

    verdict = mw.check(instance, saved.plan, seed=saved.seed)
    for warning in (*instance.warnings, *saved.warnings):
        show_message(warning)
    if not as_json:
        show(show_verdict(verdict))
    against = mw.against_optimum(instance, saved.plan, time_limit=time_limit, seed=saved.seed) if saving else None
    if as_json:
        summary = {"feasible": verdict.feasible, "objective": verdict.objective, "costs": verdict.costs}
        summary["violations"] = [asdict(violation) for violation in verdict.violations]
        summary["warnings"] = [*instance.warnings, *saved.warnings, *verdict.warnings, *verdict.notes]
        show_json(summary | ({"against_optimum": against.to_dict()} if against else {}))
    elif against:
        show(show_sheets(against.sheets))
    return verdict.feasible
