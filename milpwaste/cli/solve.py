"""`milpwaste solve`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import milpwaste as mw
from milpwaste.cli.arguments import (
    AsJson,
    Basemap,
    Closed,
    Decimal,
    Encoding,
    Format,
    Gap,
    InstancePath,
    Method,
    Opened,
    Params,
    Seed,
    Settings,
    Solver,
    SolverOptions,
    Threads,
    check_result_output,
    load,
    pairs,
)
from milpwaste.errors import InputError

if TYPE_CHECKING:
    from milpwaste.core.instance import Instance
    from milpwaste.core.plan import Plan
    from milpwaste.core.result import Result


def solve(
    path: InstancePath,
    method: Method = "auto",
    solver: Solver = "highs",
    solver_options: SolverOptions = None,
    log: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the solver's own log here.")] = None,
    warm_start: Annotated[
        str | None,
        typer.Option(metavar="METHOD|RESULT.json", help="Where the solver's first plan comes from."),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For the whole run.  [default: 60; none for a paper's method]"),
    ] = None,
    gap: Gap = 0.01,
    seed: Seed = 0,
    threads: Threads = None,
    settings: Settings = None,
    opened: Opened = None,
    closed: Closed = None,
    saving: Annotated[
        bool,
        typer.Option(
            "--saving/--no-saving", help="After --open or --close, also compare with the unrestricted optimum."
        ),
    ] = True,
    designs: Annotated[int, typer.Option(metavar="N", help="Also rank the N best distinct designs.")] = 1,
    params: Params = None,
    layout: Format = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option("-o", "--output", metavar="FILE", help=".html, .xlsx, .json, .csv, .geojson, .png, .svg, .pdf."),
    ] = None,
    period: Annotated[
        str | None, typer.Option(metavar="ID", help="The period that a map or a Sankey diagram shows.  [default: last]")
    ] = None,
    charts: Annotated[
        list[str] | None,
        typer.Option("--chart", metavar="NAME", help="What a figure shows in place of the map: sankey, timeline, ..."),
    ] = None,
    basemap: Basemap = None,
) -> None:
    """Find a plan, and prove how good it is."""
    from milpwaste.solving.processes import start_early

    start_early()

    from milpwaste.cli.output import live_progress, show, show_json, show_message, write_all
    from milpwaste.core.places import places_of
    from milpwaste.reports.basemap.own import read_basemap
    from milpwaste.reports.periods.choices import Shown
    from milpwaste.reports.periods.graph import check_period
    from milpwaste.reports.terminal import show_result

    _check_outputs(outputs or [], path)
    shown = Shown(period, tuple(charts or ()))
    shown.check(outputs or [])
    if log:
        _check_log(log, [path, *path.glob("*.[cC][sS][vV]"), *(outputs or []), Path(warm_start or "")])
    solving: dict[str, Any] = {
        "solver": solver,
        "solver_options": pairs("--solver-option", solver_options),
        "threads": threads,
    }
    free = load(path, layout, settings, decimal, encoding)
    instance = mw.change(free, open=opened or (), close=closed or ()) if opened or closed else free
    check_period(period, free.data["periods"].texts("id") if "periods" in free.data.tables else ())
    shown = shown._replace(basemap=read_basemap(basemap, places_of(instance.data)))
    shown.check(outputs or [])
    with live_progress() as on_progress:
        result = mw.solve(
            instance,
            method=method,
            warm_start=_start(warm_start, instance),
            time_limit=time_limit,
            gap=gap,
            seed=seed,
            log=log,
            designs=designs,
            params=pairs("--param", params),
            on_progress=on_progress,
            **solving,
        )
        if saving and instance is not free:
            result = _with_saving(result, free, time_limit, solving)
    try:
        write_all(result, outputs or [], shown)
    finally:  # a full disk must not lose the printed result, nor a closed pipe the file
        if as_json:
            show_json(result.to_dict())
            for message in result.messages:
                show_message(message)
        else:
            show(show_result(result))
    raise typer.Exit(0 if result.plan else 1)


def _check_outputs(outputs: list[Path], instance: Path) -> None:
    from milpwaste.reports.files import writer_for

    for output in outputs:
        check_result_output(output, instance)
        writer_for(output)
        if output.is_dir():
            raise InputError(f"{output} is a folder. Give -o the name of a file.")


def _check_log(log: Path, others: list[Path]) -> None:
    if not log.is_dir() and any(os.path.realpath(log) == os.path.realpath(other) for other in others):
        raise InputError(f"{log} is also an input or an output of this solve. Choose another path for --log.")


def _start(typed: str | None, instance: "Instance") -> "Result | Plan | str | None":
    suffix = Path(typed or "").suffix.lower()
    if typed is None or suffix not in (".json", ".csv", ".xlsx"):
        return typed
    return mw.read_result(typed) if suffix == ".json" else mw.read_plan(typed, instance)


def _with_saving(result: "Result", free: "Instance", limit: float | None, solving: dict[str, Any]) -> "Result":
    """The second solve gets the time that the first has left."""
    from milpwaste.core.runtime.options import EXACT_METHODS, limit_for

    if result.plan is None or result.method not in EXACT_METHODS or result.stopped_by == "interrupt":
        return result
    if (left := limit_for(result.method, limit) - result.seconds) < 1:
        note = "No time was left to compare with the optimum. `milpwaste check INSTANCE PLAN --saving` does that."
        return replace(result, messages=(*result.messages, note))
    saving = mw.against_optimum(free, result, time_limit=left, **solving)
    return replace(result, details={**result.details, "against_optimum": saving.to_dict()})
