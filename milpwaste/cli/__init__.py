"""The command line: it parses, calls the API and prints. Commands import what they need when they run."""

import logging
import sys
from typing import Annotated

import typer

import milpwaste as mw
from milpwaste.cli.check import check
from milpwaste.cli.distances import distances
from milpwaste.cli.experiments import compare, reproduce
from milpwaste.cli.importing import import_
from milpwaste.cli.instances import example, export, generate
from milpwaste.cli.solve import solve
from milpwaste.cli.sweep import sweep
from milpwaste.cli.tradeoff import tradeoff
from milpwaste.errors import InputError, SolveError

# Plain help: Rich's takes longer to import than the half second that --help may take in all.
app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(solve)
app.command()(check)
app.command()(sweep)
app.command()(tradeoff)
app.command("import")(import_)
app.command()(distances)
app.command()(example)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(generate)
app.command()(export)
app.command()(compare)
app.command()(reproduce)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"milpwaste {mw.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Design waste networks: checked plans with proven bounds.

    Start with: milpwaste example collection -o study && milpwaste solve study
    """


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 with a plan, 1 without one or with a violation, and 2 for bad input."""
    logging.basicConfig(format="%(message)s")
    try:
        app(arguments, prog_name="milpwaste")
    except (InputError, SolveError, OSError) as error:
        from milpwaste.cli.output import show_message

        show_message(str(error), "red")
        sys.exit(1 if isinstance(error, SolveError) else 2)
    except MemoryError:
        sys.stderr.write("There is not enough memory for this input.\n")
        sys.exit(2)
