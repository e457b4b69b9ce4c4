"""`milpwaste tradeoff`."""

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

if TYPE_CHECKING:
    from milpwaste.reports.sheets import Report


def tradeoff(
    path: InstancePath,
    points: Annotated[int, typer.Option(metavar="N", help="The most plans, with the cheapest and the cleanest.")] = 7,
    solver: Solver = "highs",
    solver_options: SolverOptions = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each point.")] = 60,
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
    """Show what lower emissions cost, from the cheapest plan to the cleanest."""
    from milpwaste.cli.output import show_message

    check_outputs(outputs or [], [path])
    instance = load(path, layout, settings, decimal, encoding, opened, closed)
    for warning in instance.warnings:
        show_message(warning)

    def study(on_progress: Callable[[int, int], None]) -> "Report":
        return mw.tradeoff(
            instance,
            points,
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
    raise typer.Exit(0 if report.to_dict()["rows"] else 1)
