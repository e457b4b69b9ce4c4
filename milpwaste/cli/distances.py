"""`milpwaste distances`."""

from pathlib import Path
from typing import Annotated

import typer

import milpwaste as mw
from milpwaste.cli.arguments import Decimal, Encoding, Force, InstancePath, Settings, check_output, load
from milpwaste.cli.instances import write
from milpwaste.io.streets.truck import HEIGHT, WEIGHT


def distances(
    path: InstancePath,
    roads: Annotated[
        Path, typer.Option(metavar="FILE.osm.pbf", help="An OpenStreetMap extract that covers the places.")
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="PATH", help="A folder, an .xlsx or a .json.")],
    weight: Annotated[float, typer.Option(metavar="TONNES", help="The loaded truck's weight.")] = WEIGHT,
    height: Annotated[float, typer.Option(metavar="METRES", help="The truck's height.")] = HEIGHT,
    ferries: Annotated[bool, typer.Option("--ferries", help="Use the ferries that carry vehicles.")] = False,
    settings: Settings = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    force: Force = False,
) -> None:
    """Write the instance with its distances by road, from OpenStreetMap."""
    from milpwaste.cli.output import show, show_message, stepped_progress
    from milpwaste.io.files import files_to_replace
    from milpwaste.reports.overview import overview
    from milpwaste.reports.terminal import show_sheets

    check_output(output, path, roads)
    instance = load(path, None, settings, decimal, encoding)
    files_to_replace(instance, output, force)  # refused now, and not after minutes of work
    with stepped_progress() as progress:
        measured = mw.with_road_distances(
            instance, roads, weight=weight, height=height, ferries=ferries, progress=progress
        )
    write(measured, output, force)
    if any(table.ignored for table in measured.data.tables.values()):
        show_message(f"The columns that are not read stay in {path}, and are not copied.")
    show(show_sheets(overview(measured)))
