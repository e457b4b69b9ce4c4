"""Reading, making and changing instances."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from milpwaste.api.arguments import AnyPath, require_instance
from milpwaste.core.instance import Instance
from milpwaste.core.wording import listing
from milpwaste.io import assembly, changes, converting, examples, files
from milpwaste.io import generating as generators
from milpwaste.io.cells.findings import Hints
from milpwaste.io.containers.benchmarks import sets
from milpwaste.io.importing import building as importing
from milpwaste.io.importing.options import ImportOptions


def read(
    path: AnyPath,
    *,
    format: str | None = None,
    settings: Mapping[str, object] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from a folder of CSV files, a workbook or a `.json` file.

    Args:
        path: The folder or the file.
        format: For a benchmark file, its layout: `holmberg`, `orlib`, `avella-boccia`, `pmed`, `cpmp` or `fernandes`.
            Leave it out for any other.
        settings: Settings that overrule those in the tables, such as `{"max_sites": 3}`.
        decimal: `point` or `comma`, where the files leave in doubt which is the decimal mark.
        encoding: The encoding of the CSV files, such as `cp1252`. By default it is recognised or guessed.

    Returns:
        The instance. Its `warnings` say what was assumed or skipped.

    Raises:
        InputError: The data cannot be used. The error names every bad cell by file, row and column.

    Examples:
        >>> mw.export(mw.example("collection"), "study.xlsx")
        >>> mw.read("study.xlsx", settings={"max_sites": 3}).model
        'collection'
    """
    return files.read_instance(Path(path), format, settings or {}, Hints(decimal, encoding))


def read_set(folder: AnyPath, *, format: str, settings: Mapping[str, object] | None = None) -> list[Instance]:
    """Read all the benchmark files in a folder, for `compare`.

    Tables, documents and folders inside it are passed over, and named in a warning of the logger `milpwaste`.

    Args:
        folder: The folder. Its name is that of the set.
        format: The files' layout, as in `read`.
        settings: As in `read`, for every file.

    Returns:
        An instance for each file, in the order of their names.

    Raises:
        InputError: A file cannot be used. The error names each such file.

    Examples:
        >>> from pathlib import Path
        >>> Path("graphs").mkdir()
        >>> _ = Path("graphs/path.txt").write_text("3 2 1  1 2 5  2 3 4")
        >>> [instance.name for instance in mw.read_set("graphs", format="pmed")]
        ['path.txt']
    """
    instances, others = sets.read_set(Path(folder), format, settings or {})
    if unread := [name for name in others if not name.lower().endswith(".csv")]:  # a set's values lie beside it
        logging.getLogger("milpwaste").warning("%s: not read as benchmark files: %s.", folder, listing(unread))
    return instances


def from_tables(tables: Mapping[str, Any]) -> Instance:
    """Make an instance from tables that you hold in Python.

    Args:
        tables: For each table's name, a DataFrame or a list of dictionaries. The columns are those of the files.
            `settings` may be one dictionary.

    Returns:
        The instance, checked as `read` checks a file.

    Examples:
        >>> tables = {
        ...     "settings": {"model": "collection", "transport_cost": 2},
        ...     "sources": [{"id": "Ashby", "x": 0, "y": 0, "amount": 10}],
        ...     "sites": [{"id": "North", "x": 3, "y": 4, "fixed_cost": 500}],
        ... }
        >>> mw.solve(mw.from_tables(tables)).objective  # 500 to open, and 10 tonnes over 5 km at 2 each
        600.0
    """
    return assembly.from_tables(tables)


def import_tables(
    model: str,
    tables: Mapping[str, Any],
    *,
    sheets: Mapping[str, str] | None = None,
    columns: Mapping[str, str | None] | None = None,
    fill: Mapping[str, object] | None = None,
    scale: Mapping[str, object] | None = None,
    sum: str | Iterable[str] = (),
    where: Mapping[str, object] | None = None,
    where_not: Mapping[str, object] | None = None,
    locate: str | None = None,
    at: Mapping[str, tuple[float, float] | str] | None = None,
    skip_unlocated: bool = False,
    settings: Mapping[str, object] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    title: str = "tables",
) -> Instance:
    """Make an instance from tables with other column names, other units or more rows, as `milpwaste import` does.

    In the keys below, `[TABLE.]COLUMN` means that you may write `amount`, or `sources.amount` for that table alone.

    Args:
        model: The model that the tables are for, such as `collection`.
        tables: A DataFrame or a path for each table: CSV, a workbook, GeoJSON, a shapefile or a GeoPackage.
        sheets: For each table, the sheet of its workbook or the layer of its map, if the file has several.
        columns: For each `[TABLE.]COLUMN` of the model, the header that it has in your data. `None` leaves it out.
        fill: For each `[TABLE.]COLUMN`, the value to use where the column is missing or a cell is blank.
        scale: For each `[TABLE.]COLUMN`, a factor: 0.001 turns kg into tonnes.
        sum: The tables in which rows that share an id are added up.
        where: For each `[TABLE.]HEADER` of your data, a value or a list of values. Only those rows are taken.
        where_not: Like `where`, but those rows are left out.
        locate: A country, by its name or code. Places with no coordinates are looked up there by name, in GeoNames.
            `columns` may then name a `region`, and a `town` to look up in place of the id. It needs the `geo` extra.
        at: With `locate`, for the id of a place that is not found or is misplaced: `(lat, lon)`, or a town's name.
        skip_unlocated: Leave out the places that have no coordinates.
        settings: Settings that overrule those in the tables, such as `{"max_sites": 3}`.
        decimal: `point` or `comma`, where the files leave in doubt which is the decimal mark.
        encoding: The encoding of the CSV files, such as `cp1252`. By default it is recognised or guessed.
        title: What reports call the instance, unless the settings have a `name`.

    Returns:
        The instance. Its `warnings` say what was assumed or skipped.

    Examples:
        >>> towns = [{"Town": "Ashby", "kg": 90_000, "lat": 45.0, "lon": -93.0}]
        >>> yards = [{"id": "North", "lat": 45.1, "lon": -93.0}]
        >>> instance = mw.import_tables(
        ...     "collection",
        ...     {"sources": pd.DataFrame(towns), "sites": pd.DataFrame(yards)},
        ...     columns={"sources.id": "Town", "amount": "kg"},
        ...     scale={"amount": 0.001},
        ...     fill={"fixed_cost": 5000},
        ... )
        >>> mw.solve(instance).plan.flows["amount"].tolist()
        [90.0]
    """
    options = ImportOptions(
        model,
        tables,
        sheets=sheets or {},
        headings=columns or {},
        fills=fill or {},
        factors=scale or {},
        summed=[sum] if isinstance(sum, str) else list(sum),
        where=where or {},
        where_not=where_not or {},
        locate=locate,
        at=at or {},
        skip_unlocated=skip_unlocated,
        settings=settings or {},
    )
    return importing.import_tables(options, title, Hints(decimal, encoding))


def example(name: str = "collection") -> Instance:
    """Load one of the instances that come with the package.

    Args:
        name: Each model has an example of its own name. `milpwaste example` lists them all.

    Returns:
        The instance.
    """
    return examples.read_example(name)


def generate(model: str, *, seed: int = 0, **recipe: object) -> Instance:
    """Draw a random instance, the way that a model's paper drew its test instances.

    Args:
        model: The model's name.
        seed: The same seed and recipe give the same instance.
        **recipe: The size and kind of the instance. `milpwaste generate MODEL` lists a model's options.

    Returns:
        The instance.

    Examples:
        >>> instance = mw.generate("collection", size=100, capacity="tight", seed=1)
    """
    return generators.generate(model, seed, recipe)


def change(
    instance: Instance,
    *,
    settings: Mapping[str, object] | None = None,
    open: str | Iterable[str] = (),
    close: str | Iterable[str] = (),
    columns: Mapping[str, object] | None = None,
) -> Instance:
    """Make a changed copy of an instance, to ask "what if".

    Args:
        instance: The instance to copy. It stays as it is.
        settings: New values for settings, such as `{"max_sites": 3}`.
        open: A facility that must be open, or several. Name each by its id; write `TABLE:ID` if two tables share
            the id, and `ID:OPTION` for one option at a site. A plant of the network model is `SITE:TECHNOLOGY:SIZE`.
        close: Facilities that must stay closed, named in the same way. A name that stops short, such as
            `SITE:TECHNOLOGY`, closes all that it covers, and `*` stands for each site.
        columns: For each `TABLE.COLUMN`, a value for every row, or a factor such as `"x1.2"`.

    Returns:
        The copy.

    Examples:
        >>> grown = mw.change(mw.example(), open="Old Quarry", columns={"sources.amount": "x1.1"})
        >>> "Old Quarry" in mw.solve(grown).plan.opened["id"].tolist()
        True
    """
    opened, closed = ([names] if isinstance(names, str) else [*map(str, names)] for names in (open, close))
    return changes.changed(instance, settings, opened, closed, columns)


def convert(instance: Instance, model: str) -> Instance:
    """Rewrite a `collection` or a `municipal` instance for the `network` model, with the same optimum.

    Args:
        instance: The instance to rewrite. It stays as it is.
        model: The model to rewrite it for: `network`.

    Returns:
        The new instance, to solve or to `export`. Its `warnings` say what was renamed or has a new meaning.

    Raises:
        InputError: The instance cannot be rewritten. The error names what stands in the way.

    Examples:
        >>> network = mw.convert(mw.example("collection"), "network")
        >>> network.tables["processes"]["technology"].tolist()
        ['collection']
    """
    require_instance(instance)
    return converting.converted(instance, model)
