"""`milpwaste solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import milpwaste as mw
from milpwaste.cli.arguments import (
    AsJson,
    Closed,
    Format,
    InstancePath,
    Opened,
    Params,
    Seed,
    Settings,
    Solver,
    check_answer_output,
    load,
    pairs,
)
from milpwaste.errors import InputError

if TYPE_CHECKING:
    from milpwaste.problems.result import Result


def solve(
    path: InstancePath,
    method: Annotated[str, typer.Option(metavar="NAME", help="auto, milp, search or a published heuristic.")] = "auto",
    solver: Solver = "highs",
    warm_start: Annotated[
        str | None,
        typer.Option(metavar="METHOD|RESULT.json", help="Where the solver's first plan comes from."),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="In all.  [default: 60; none for a paper's method]"),
    ] = None,
    gap: Annotated[float, typer.Option(metavar="PERCENT", help="Stop once this gap is proven.")] = 0.01,
    seed: Seed = 0,
    threads: Annotated[int | None, typer.Option(metavar="N", help="[default: all cores]")] = None,
    settings: Settings = None,
    opened: Opened = None,
    closed: Closed = None,
    params: Params = None,
    layout: Format = None,
    as_json: AsJson = False,
    outputs: Annotated[
        list[Path] | None, typer.Option("-o", "--output", metavar="FILE", help="Save the result, as .json.")
    ] = None,
) -> None:
    """Find a plan, and prove how good it is."""
    from milpwaste.solving.processes import start_early

    start_early()

    from milpwaste.cli.output import live_progress, show, show_json, tell
    from milpwaste.reports.terminal import show_result

    _check_outputs(outputs or [], path)
    instance = load(path, layout, settings, opened, closed)
    with live_progress() as on_progress:
        result = mw.solve(
            instance,
            method=method,
            solver=solver,
            warm_start=_start(warm_start),
            time_limit=time_limit,
            gap=gap,
            seed=seed,
            threads=threads,
            params=pairs("--param", params),
            on_progress=on_progress,
        )
    try:
        for output in outputs or []:
            mw.export(result, output)
    finally:  # a full disk must not lose the answer, nor a closed pipe the file
        if as_json:
            show_json(result.to_dict())
            for message in result.messages:
                tell(message)
        else:
            show(show_result(result))
    raise typer.Exit(0 if result.plan else 1)


def _check_outputs(outputs: list[Path], instance: Path) -> None:
    from milpwaste.reports.files import writer_for

    for output in outputs:
        check_answer_output(output, instance)
        writer_for(output)
        if output.is_dir():
            raise InputError(f"{output} is a folder. Give -o the name of a file.")


def _start(typed: str | None) -> "Result | str | None":
    return mw.read_result(typed) if typed and typed.lower().endswith(".json") else typed
