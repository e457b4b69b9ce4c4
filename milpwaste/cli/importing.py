"""`milpwaste import`."""

from pathlib import Path
from typing import Annotated

import typer

import milpwaste as mw
from milpwaste.cli.arguments import Decimal, Encoding, Force, Settings, check_output, pairs
from milpwaste.cli.instances import write
from milpwaste.errors import InputError

Pairs = list[str] | None


def import_(
    model: Annotated[str, typer.Argument(metavar="MODEL")],
    tables: Annotated[
        list[str],
        typer.Option("--table", metavar="TABLE=FILE", help="CSV, a workbook, GeoJSON, a shapefile or a GeoPackage."),
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="PATH", help="A folder, an .xlsx or a .json.")],
    columns: Annotated[
        Pairs,
        typer.Option(
            "--column",
            metavar="[TABLE.]COLUMN=HEADER",
            help="Read COLUMN from your column HEADER. An empty HEADER leaves it out.",
        ),
    ] = None,
    fills: Annotated[
        Pairs,
        typer.Option("--fill", metavar="TABLE.COLUMN=VALUE", help="The value for a missing column or blank cells."),
    ] = None,
    factors: Annotated[
        Pairs,
        typer.Option("--scale", metavar="[TABLE.]COLUMN=FACTOR", help="Multiply a column: 0.001 turns kg into t."),
    ] = None,
    summed: Annotated[Pairs, typer.Option("--sum", metavar="TABLE", help="Add up the rows that share an id.")] = None,
    sheets: Annotated[
        Pairs,
        typer.Option(
            "--sheet", "--layer", metavar="TABLE=NAME", help="The sheet of its workbook, or the layer of its map."
        ),
    ] = None,
    where: Annotated[
        Pairs,
        typer.Option("--where", metavar="[TABLE.]HEADER=VALUE", help="Take only these rows; with !=, all others."),
    ] = None,
    locate: Annotated[
        str | None,
        typer.Option(metavar="COUNTRY", help="Find the coordinates of towns from their names, in GeoNames."),
    ] = None,
    at: Annotated[
        Pairs,
        typer.Option("--at", metavar="NAME=LAT,LON|TOWN", help="With --locate, where a place is that it gets wrong."),
    ] = None,
    skip_unlocated: Annotated[
        bool, typer.Option("--skip-unlocated", help="Leave out places with no coordinates.")
    ] = False,
    settings: Settings = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    force: Force = False,
) -> None:
    """Build an instance from files with other column names."""
    from milpwaste.cli.output import show
    from milpwaste.reports.overview import overview
    from milpwaste.reports.terminal import show_sheets

    files = {table: Path(file) for table, file in pairs("--table", tables).items()}
    if len(files) < len(tables):
        raise InputError("--table names one table twice. Each table comes from one file.")
    check_output(output, *files.values())
    if output.is_dir() and any(output.samefile(file.absolute().parent) for file in files.values() if file.exists()):
        raise InputError(f"{output} holds the files to import, which could be lost. Choose another folder for -o.")
    instance = mw.import_tables(
        model,
        files,
        sheets=pairs("--sheet", sheets),
        columns=pairs("--column", columns),
        fill=pairs("--fill", fills),
        scale=pairs("--scale", factors),
        sum=summed or (),
        where=_conditions(where, is_negated=False),
        where_not=_conditions(where, is_negated=True),
        locate=locate,
        at=pairs("--at", at),
        skip_unlocated=skip_unlocated,
        settings=pairs("--set", settings),
        decimal=decimal,
        encoding=encoding,
        title=output.stem,
    )
    write(instance, output, force)
    show(show_sheets(overview(instance)))


def _conditions(typed: Pairs, is_negated: bool) -> dict[str, list[str]]:
    """The values of each header, from the arguments that have `=`, or from those that have `!=`."""
    values: dict[str, list[str]] = {}
    for condition in typed or ():
        [(header, value)] = pairs("--where", [condition]).items()
        if header.endswith("!") == is_negated:
            values.setdefault(header.removesuffix("!").strip(), []).append(value)
    return values
