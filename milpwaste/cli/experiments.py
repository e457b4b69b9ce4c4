"""`milpwaste compare` and `reproduce`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import milpwaste as mw
from milpwaste.cli.arguments import (
    AsJson,
    Decimal,
    Encoding,
    Format,
    Params,
    Seed,
    Settings,
    Solver,
    SolverOptions,
    check_result_output,
    load,
    pairs,
)
from milpwaste.errors import InputError

if TYPE_CHECKING:
    from milpwaste.reports.sheets import Report

RESUMABLE = "Interrupted. The finished runs are saved: run the same command again to continue."

Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Journal = Annotated[Path | None, typer.Option(metavar="FOLDER", help="Keep the finished runs here, and reuse them.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Runs at once.  [default: all cores]")]
Outputs = Annotated[
    list[Path] | None,
    typer.Option("-o", "--output", metavar="PATH", help=".html, .xlsx, .json, .csv, .md, .tex, a figure or a folder."),
]


def compare(
    paths: Annotated[
        list[Path], typer.Argument(metavar="INSTANCE...", help="With --format, also folders of such files.")
    ],
    methods: Annotated[str, typer.Option(metavar="A,B", help="The methods to compare.")],
    runs: Annotated[int, typer.Option(metavar="N", help="For each method, with successive seeds.")] = 10,
    seed: Seed = 0,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each run of a method.")] = None,
    exact_time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each exact solve.")] = 60,
    warm_starts: Annotated[
        bool, typer.Option("--warm-starts", help="Also solve the MILP with each as a warm start, and with none.")
    ] = False,
    target: Annotated[
        float, typer.Option(metavar="PERCENT", help="Time each run until it is this near to the best known cost.")
    ] = 1.0,
    published: Annotated[
        list[Path] | None, typer.Option(metavar="CSV", help="Also measure against these published values.")
    ] = None,
    records: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where a plan is saved that is below the published one.")
    ] = Path("records"),
    params: Params = None,
    solver: Solver = "highs",
    solver_options: SolverOptions = None,
    settings: Settings = None,
    layout: Format = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    scheduler: Scheduler = None,
    journal: Journal = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
    outputs: Outputs = None,
) -> None:
    """Compare methods: their gap to the optimum, and their improvement over each other."""
    from milpwaste.cli.output import show_message

    check_outputs(outputs or [], [*paths, *(published or [])])
    instances = []
    for path in paths:
        if layout and path.is_dir():
            instances += mw.read_set(path, format=layout, settings=pairs("--set", settings))
            for table in [] if published else sorted(path.glob("*.csv"))[:1]:
                show_message(f"To measure against published values too, give --published {table}.")
        else:
            instances.append(load(path, layout, settings, decimal, encoding))
    for warning in (warning for instance in instances for warning in instance.warnings):
        show_message(warning)

    def experiment(on_progress: Callable[[int, int], None]) -> "Report":
        comparison = mw.compare(
            instances,
            methods=[method.strip() for method in methods.split(",") if method.strip()],
            runs=runs,
            seed=seed,
            time_limit=time_limit,
            exact_time_limit=exact_time_limit,
            warm_starts=warm_starts,
            target=target,
            published=published or None,
            records=records,
            params=pairs("--param", params),
            solver=solver,
            solver_options=pairs("--solver-option", solver_options),
            scheduler=scheduler,
            journal=journal,
            jobs=jobs,
            on_progress=on_progress,
        )
        for message in comparison.messages:
            show_message(message)
        return comparison

    report = run_and_report(experiment, as_json, outputs or [])
    raise typer.Exit(0 if any(row["plans"] for row in report.to_dict()["rows"]) else 1)


def reproduce(
    model: Annotated[str, typer.Argument(metavar="MODEL")],
    quick: Annotated[bool, typer.Option("--quick", help="A few of them, in under two minutes.")] = False,
    full: Annotated[bool, typer.Option("--full", help="All of them. It takes hours.")] = False,
    scheduler: Scheduler = None,
    journal: Journal = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
    outputs: Outputs = None,
) -> None:
    """Rerun a paper's experiments, and show the results beside the published ones."""
    from milpwaste.harness import papers
    from milpwaste.harness.bench import Bench

    if quick and full:
        raise InputError("Choose --quick or --full, not both.")
    check_outputs(outputs or [], [], has_charts=False)

    def experiment(on_progress: Callable[[int, int], None]) -> "Report":
        with Bench(scheduler, journal, jobs, on_progress) as bench:
            return papers.reproduce(model, "quick" if quick else "full" if full else "subset", bench)

    run_and_report(experiment, as_json, outputs or [])


def check_outputs(outputs: list[Path], inputs: list[Path], has_charts: bool = True) -> None:
    from milpwaste.reports.files import check_report_path

    for output in outputs:
        check_result_output(output, *inputs)
        check_report_path(output, has_charts)


def run_and_report(
    experiment: Callable[[Callable[[int, int], None]], "Report"],
    as_json: bool,
    outputs: list[Path],
    interrupted: str = RESUMABLE,
) -> "Report":
    from milpwaste.cli.output import counted_progress, show, show_json, show_message, write_all
    from milpwaste.reports.terminal import show_sheets

    try:
        with counted_progress() as on_progress:
            report = experiment(on_progress)
    except KeyboardInterrupt:
        show_message(interrupted)
        raise typer.Exit(1) from None
    try:
        write_all(report, outputs)
    finally:
        show_json(report.to_dict()) if as_json else show(show_sheets(report.sheets))
    return report
