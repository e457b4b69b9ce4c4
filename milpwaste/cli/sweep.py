"""`milpwaste sweep`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

import milpwaste as mw
from milpwaste.cli.arguments import (
    AsJson,
    Closed,
    Decimal,
    Encoding,
    Format,
    Gap,
    InstancePath,
    Method,
    Opened,
    Seed,
    Settings,
    Solver,
    SolverOptions,
    Threads,
    load,
    pairs,
)
from milpwaste.cli.experiments import Outputs, Scheduler, check_outputs, run_and_report
from milpwaste.errors import InputError

if TYPE_CHECKING:
    from milpwaste.reports.sheets import Report


def sweep(
    path: InstancePath,
    what: Annotated[str, typer.Argument(metavar="SETTING=V1,V2,...", help="Or TABLE.COLUMN=x0.8,x1.2 for factors.")],
    method: Method = "auto",
    solver: Solver = "highs",
    solver_options: SolverOptions = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each value.  [default: 60]")] = None,
    gap: Gap = 0.01,
    seed: Seed = 0,
    threads: Threads = None,
    settings: Settings = None,
    opened: Opened = None,
    closed: Closed = None,
    layout: Format = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    outputs: Outputs = None,
) -> None:
    """Solve for several values of a setting, or factors on a column."""
    from milpwaste.cli.output import show_message

    target, equals, values = what.partition("=")
    if not equals or not values:
        raise InputError(f"Write what to sweep as max_sites=2,3,4 or sources.amount=x0.8,x1.2, not '{what}'.")
    check_outputs(outputs or [], [path])
    instance = load(path, layout, settings, decimal, encoding, opened, closed)
    for warning in instance.warnings:
        show_message(warning)

    def study(on_progress: Callable[[int, int], None]) -> "Report":
        return mw.sweep(
            instance,
            target.strip(),
            [value.strip() for value in values.split(",")],
            method=method,
            solver=solver,
            solver_options=pairs("--solver-option", solver_options),
            time_limit=time_limit,
            gap=gap,
            seed=seed,
            threads=threads,
            scheduler=scheduler,
            on_progress=on_progress,
        )

    report = run_and_report(study, as_json, outputs or [], interrupted="Interrupted.")
    raise typer.Exit(0 if any(row["objective"] is not None for row in report.to_dict()["rows"]) else 1)
