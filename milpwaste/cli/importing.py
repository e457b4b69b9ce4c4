"""`milpwaste import`."""

from pathlib import Path
from typing import Annotated

import typer

from milpwaste.cli.arguments import Decimal, Encoding, Force, Settings, check_output, pairs
from milpwaste.cli.instances import write
from milpwaste.errors import InputError

Pairs = list[str] | None


def import_(
    model: Annotated[str, typer.Argument(metavar="MODEL")],
    tables: Annotated[list[str], typer.Option("--table", metavar="TABLE=FILE", help="A CSV, .xlsx or .geojson file.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="PATH", help="A folder, an .xlsx or a .json.")],
    columns: Annotated[
        Pairs, typer.Option("--column", metavar="[TABLE.]COLUMN=HEADER", help="Your header for a column of ours.")
    ] = None,
    fills: Annotated[
        Pairs, typer.Option("--fill", metavar="TABLE.COLUMN=VALUE", help="For a missing column, or its blank cells.")
    ] = None,
    factors: Annotated[
        Pairs, typer.Option("--scale", metavar="[TABLE.]COLUMN=FACTOR", help="0.001 turns kg into tonnes.")
    ] = None,
    summed: Annotated[Pairs, typer.Option("--sum", metavar="TABLE", help="Add up the rows that share an id.")] = None,
    sheets: Annotated[Pairs, typer.Option("--sheet", metavar="TABLE=SHEET", help="The sheet of its workbook.")] = None,
    settings: Settings = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    force: Force = False,
) -> None:
    """Build an instance from files with other column names."""
    from milpwaste.cli.output import show
    from milpwaste.instances.findings import Hints
    from milpwaste.instances.importing import Orders, import_files
    from milpwaste.reports.overview import overview
    from milpwaste.reports.terminal import show_sheets

    files = {table: Path(file) for table, file in pairs("--table", tables).items()}
    if len(files) < len(tables):
        raise InputError("--table names one table twice. Each table comes from one file.")
    check_output(output, *files.values())
    if output.is_dir() and any(output.samefile(file.absolute().parent) for file in files.values() if file.exists()):
        raise InputError(f"{output} holds the files to import, which could be lost. Choose another folder for -o.")
    orders = Orders(
        model,
        files,
        sheets=pairs("--sheet", sheets),
        headings=pairs("--column", columns),
        fills=pairs("--fill", fills),
        factors=pairs("--scale", factors),
        summed=summed or (),
        settings=pairs("--set", settings),
    )
    instance = import_files(orders, output.stem, Hints(decimal, encoding))
    write(instance, output, force)
    show(show_sheets(overview(instance)))
