"""`milpwaste example`, `generate` and `export`: the commands that write an instance."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import milpwaste as mw
from milpwaste.cli.arguments import (
    Closed,
    Decimal,
    Encoding,
    Force,
    Format,
    InstancePath,
    Opened,
    Seed,
    Settings,
    check_output,
    load,
)
from milpwaste.errors import InputError

if TYPE_CHECKING:
    from milpwaste.core.instance import Instance

Destination = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="PATH", help="A folder, an .xlsx or a .json.")
]


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Leave it out to list them.")] = None,
    output: Destination = None,
    force: Force = False,
) -> None:
    """List the examples, or write one out to edit."""
    from milpwaste.cli.output import show
    from milpwaste.io.examples import example_names
    from milpwaste.reports.terminal import table

    if name is not None:
        write(mw.example(name), output or Path(name), force)
    elif output is not None:
        raise InputError(f"Name the example to write: {', '.join(example_names())}.")
    else:
        show(table(["Example", "What it is"], [], [[name, mw.example(name).name] for name in example_names()]))


def generate(
    context: typer.Context,
    model: Annotated[
        str, typer.Argument(metavar="MODEL [--OPTION VALUE]...", help="With no -o, its options are listed.")
    ],
    output: Destination = None,
    seed: Seed = 0,
    force: Force = False,
) -> None:
    """Generate a random test instance, as the model's paper did."""
    from milpwaste.io.generating import generate

    if output is not None:
        write(generate(model, seed, _recipe(context.args)), output, force)
    elif context.args:
        raise InputError("Say where the instance goes, with -o PATH.")
    else:
        _show_recipe(model)


def export(
    path: InstancePath,
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="FILE", help="An .mps or .lp; a folder, an .xlsx or a .json."),
    ],
    as_model: Annotated[
        str | None,
        typer.Option("--as", metavar="MODEL", help="Rewrite a collection or municipal instance for `network`."),
    ] = None,
    settings: Settings = None,
    opened: Opened = None,
    closed: Closed = None,
    layout: Format = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    force: Force = False,
) -> None:
    """Write the MILP for another solver, or the instance in another file format or model."""
    check_output(output, path)
    instance = load(path, layout, settings, decimal, encoding, opened, closed)
    write(instance if as_model is None else mw.convert(instance, as_model), output, force)


def write(instance: "Instance", output: Path, force: bool) -> None:
    from milpwaste.cli.output import show_message

    mw.export(instance, output, overwrite=force)
    for message in (*instance.warnings, f"Wrote {output}."):
        show_message(message)


def _recipe(words: list[str]) -> dict[str, str]:
    """Each model has its own options, so they come unparsed: `--size 30`, `--size=30`, or `--limits` for yes."""
    recipe: dict[str, str] = {}
    awaiting = None
    for word in words:
        if word.startswith("--"):
            name, equals, value = word[2:].partition("=")
            recipe[name], awaiting = (value, None) if equals else ("yes", name)
        elif awaiting:
            recipe[awaiting], awaiting = word, None
        else:
            raise InputError(f"'{word}' needs the name of an option before it, such as --size {word}.")
    return recipe


def _show_recipe(model: str) -> None:
    from milpwaste.cli.output import show
    from milpwaste.core.parameters import described
    from milpwaste.io.generating import recipe_of
    from milpwaste.reports.terminal import table

    rows = [[f"--{name.replace('_', '-')}", *rest] for name, *rest in described(recipe_of(model))]
    show(table(["Option", "Default", "Meaning"], [], rows))
