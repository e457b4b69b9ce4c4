"""Instances from and to disk, in the container that the path names."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType

from milpwaste.core.catalogue import all_table_specs
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Instance
from milpwaste.core.schema import FORMAT, Value
from milpwaste.errors import InputError
from milpwaste.io.assembly import from_raw
from milpwaste.io.cells.findings import NO_HINTS, Findings, Hints
from milpwaste.io.cells.names import likeliest, plain_name
from milpwaste.io.cells.raw import Grid
from milpwaste.io.containers import csv_folder
from milpwaste.io.containers.benchmarks.reading import FORMATS, read_benchmark
from milpwaste.io.containers.json_text import read_json_object
from milpwaste.io.containers.workbooks.reading import WORKBOOKS, read_sheets

CONTAINERS = {"": "csv_folder", ".xlsx": "workbooks.writing", ".json": "json_file"}


def read_instance(path: Path, layout: str | None, overrides: Mapping[str, object], hints: Hints = NO_HINTS) -> Instance:
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    if layout is not None:
        return read_benchmark(path, layout, overrides)
    if path.is_file() and path.suffix.lower() not in (*WORKBOOKS, ".json"):
        raise InputError(
            f"{path}: an instance is a folder of CSV files, a workbook (.xlsx, .xls, .ods) or a .json file. "
            f"For a table of your own, use `milpwaste import`. For a benchmark file, give --format {'|'.join(FORMATS)}."
        )
    is_workbook = path.is_file() and path.suffix.lower() in WORKBOOKS
    raws = read_sheets(path) if is_workbook else _container(path).read(path, hints.encoding)
    return from_raw(raws, path.resolve().name, overrides, Findings(hints=hints))


def write_instance(instance: Instance, path: Path, overwrite: bool) -> None:
    existing, grids = files_to_replace(instance, path, overwrite), _grids(instance.data)
    _container(path).write(grids, path)
    if path.is_dir():
        for old in existing:
            if not any(old.samefile(path / f"{name}.csv") for name in grids):  # some disks ignore case
                old.unlink()  # a table left over from the old instance would change the new one


def files_to_replace(instance: Instance, path: Path, overwrite: bool) -> list[Path]:
    """Those that writing it there would replace. Raises if it cannot go there."""
    _container(path)
    existing = _table_files(path, instance.data) if path.is_dir() else [path] if path.exists() else []
    if existing and not overwrite:
        raise InputError(f"{existing[0]} exists already. Choose another path, or replace it with --force.")
    return existing


def refuse_to_replace_instance(path: Path) -> None:
    """A result may replace an earlier result, but never an instance."""
    if path.is_file() and _holds_instance(path):
        raise InputError(f"{path} holds an instance, which would be lost. Choose another path.")


def _holds_instance(path: Path) -> bool:
    suffix = path.suffix.lower()
    with suppress(InputError, OSError, KeyError, zipfile.BadZipFile):
        if suffix == ".json":
            return "settings" in map(plain_name, read_json_object(path)[0])
        if suffix == ".xlsx":
            with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as part:
                return "settings" in map(
                    plain_name, re.findall(r'name="([^"]*)"', part.read(2**20).decode(errors="replace"))
                )
        if suffix == ".csv" and "settings" in (plain_name(each.stem) for each in csv_folder.files(path.parent)):
            return plain_name(path.stem) in ("settings", *(spec.name for spec in all_table_specs()))
    return False


def _container(path: Path) -> ModuleType:
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix not in CONTAINERS:
        raise InputError(f"{path}: an instance goes to a folder (no suffix), an .xlsx workbook or a .json file.")
    return import_module(f"milpwaste.io.containers.{CONTAINERS[suffix]}")


def _table_files(folder: Path, data: Dataset) -> list[Path]:
    """Those that would be read. `sites (old).csv` beside `sites.csv` is not."""
    by_name = defaultdict(list)
    for path in csv_folder.files(folder):
        by_name[plain_name(path.stem)].append(path)
    namesakes = (by_name[name] for name in ("settings", *data.schema.tables))
    return [paths[at] for paths in namesakes for at in likeliest([path.stem for path in paths])]


def _grids(data: Dataset) -> dict[str, Grid]:
    settings = {"format": FORMAT, **data.settings}
    grids: dict[str, Grid] = {"settings": [["setting", "value"], *([key, _plain(settings[key])] for key in settings)]}
    for name, table in data.tables.items():
        grids[name] = [
            list(table.cells),
            *([_plain(cell) for cell in row] for row in zip(*table.cells.values())),
        ]
    return grids


def _plain(value: Value) -> Value:
    """A value as a person would type it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return int(value) if isinstance(value, float) and value.is_integer() else value
