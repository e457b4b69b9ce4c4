"""The arguments that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import milpwaste as mw
from milpwaste.errors import InputError
from milpwaste.io.saving import check_destination, is_in_use

if TYPE_CHECKING:
    from milpwaste.core.instance import Instance

InstancePath = Annotated[
    Path,
    typer.Argument(metavar="INSTANCE", help="A folder of CSV files, an .xlsx, a .json or a benchmark file."),
]
Format = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="A benchmark file's layout: holmberg, orlib, avella-boccia, pmed, cpmp or fernandes.",
    ),
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="SETTING=VALUE", help="Change a setting for this run.")
]
Opened = Annotated[
    list[str] | None, typer.Option("--open", metavar="ID", help="Force [TABLE:]ID[:OPTION[:SIZE]] open.")
]
Closed = Annotated[
    list[str] | None, typer.Option("--close", metavar="ID", help="Keep [TABLE:]ID[:OPTION[:SIZE]] closed.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same random choices.")]
Solver = Annotated[str, typer.Option(metavar="NAME", help="highs, cbc, scip or gurobi.")]
SolverOptions = Annotated[
    list[str] | None, typer.Option("--solver-option", metavar="NAME=VALUE", help="One of the solver's own options.")
]
Params = Annotated[list[str] | None, typer.Option("--param", metavar="NAME=VALUE", help="A parameter of a heuristic.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
Method = Annotated[str, typer.Option(metavar="NAME", help="auto, milp, search or a published heuristic.")]
Gap = Annotated[float, typer.Option(metavar="PERCENT", help="Stop once this gap is proven.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="[default: all cores]")]
Decimal = Annotated[
    str | None,
    typer.Option(metavar="point|comma", help="The decimal mark, for numbers such as 1,250 that are ambiguous."),
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text encoding of files that are not Unicode, e.g. cp1250.")
]
Basemap = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A GIS file of your own boundaries or roads, to draw on the map.")
]
Force = Annotated[bool, typer.Option("--force", help="Replace an instance that is there already.")]


def pairs(option: str, typed: Iterable[str] | None) -> dict[str, str]:
    """`NAME=VALUE` arguments."""
    found = {}
    for pair in typed or ():
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{option} takes NAME=VALUE, not '{pair}'.")
        found[name.strip()] = value
    return found


def load(
    path: Path,
    layout: str | None,
    settings: list[str] | None,
    decimal: str | None,
    encoding: str | None,
    opened: list[str] | None = None,
    closed: list[str] | None = None,
) -> "Instance":
    instance = mw.read(path, format=layout, settings=pairs("--set", settings), decimal=decimal, encoding=encoding)
    return mw.change(instance, open=opened or (), close=closed or ()) if opened or closed else instance


def check_output(output: Path, *inputs: Path) -> None:
    """Refuse a bad output path before the work is done, not after it."""
    check_destination(output)
    for source in (each for path in inputs for each in (path, *path.glob("*.[cC][sS][vV]"))):
        if output.exists() and source.exists() and output.samefile(source):
            raise InputError(f"{output} is the input itself. Choose another path for -o.")


def check_result_output(output: Path, *inputs: Path) -> None:
    from milpwaste.cli.output import show_message
    from milpwaste.io.files import refuse_to_replace_instance

    check_output(output, *inputs)
    refuse_to_replace_instance(output)
    if is_in_use(output):
        show_message(
            f"{output} seems to be open in another program. Close it now, or another name will be used.", "yellow"
        )
