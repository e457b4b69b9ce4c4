"""Instances and results from and to disk, in the container that the path names."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType

from milpwaste.errors import InputError
from milpwaste.instances.assembly import from_raw
from milpwaste.instances.benchmark_files import read_benchmark
from milpwaste.instances.containers import csv_folder
from milpwaste.instances.raw import Grid, plain_name
from milpwaste.instances.text import read_json_object
from milpwaste.problems.dataset import Dataset
from milpwaste.problems.instance import Instance
from milpwaste.problems.plan import Plan
from milpwaste.problems.result import Result, refuse_newer_format
from milpwaste.problems.schema import FORMAT, Value

CONTAINERS = {"": "csv_folder", ".xlsx": "workbook", ".json": "json_file"}


def read_instance(path: Path, layout: str | None, overrides: Mapping[str, object]) -> Instance:
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    if layout is not None:
        return read_benchmark(path, layout, overrides)
    if path.is_file() and path.suffix.lower() not in (".xlsx", ".json"):
        raise InputError(
            f"{path}: an instance is a folder of CSV files, an .xlsx workbook or a .json file. "
            "For a benchmark file, give --format holmberg or --format orlib."
        )
    return from_raw(_container(path).read(path), path.resolve().name, overrides)


def write_instance(instance: Instance, path: Path, overwrite: bool) -> None:
    container, grids = _container(path), _grids(instance.data)
    existing = _table_files(path, instance.data) if path.is_dir() else [path] if path.exists() else []
    if existing and not overwrite:
        raise InputError(f"{existing[0]} exists already. Choose another path, or replace it with --force.")
    container.write(grids, path)
    if path.is_dir():
        for old in existing:
            if not any(old.samefile(path / f"{name}.csv") for name in grids):  # some disks ignore case
                old.unlink()  # a table left over from the old instance would change the new one


def holds_instance(path: Path) -> bool:
    """Whether a path that a result could be written to is an instance."""
    try:
        return path.suffix.lower() == ".json" and "settings" in map(plain_name, read_json_object(path))
    except InputError:
        return False


def read_result(path: Path) -> Result:
    content = read_json_object(path)
    with _naming(path):
        return Result.from_dict(content)


def read_plan(path: Path, model: str) -> tuple[Plan, int]:
    """The plan and the seed in a result, or in any JSON object with `opened` and `flows`."""
    content = read_json_object(path)
    with _naming(path):
        version, seed = content.get("format", FORMAT), content.get("seed", 0)
        if not isinstance(version, int) or not isinstance(seed, int) or seed < 0:
            raise InputError("`format` and `seed` must be whole numbers.")
        refuse_newer_format(version)
        if content.get("model", model) != model:
            raise InputError(f"The plan is of the {content['model']} model, but the instance is {model}.")
        if content.get("status") in ("infeasible", "unknown"):
            raise InputError(f"The result holds no plan: its status is {content['status']}.")
        return Plan.from_tables(content.get("opened", "missing"), content.get("flows", "missing")), seed


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{path}: {fault}" for fault in error.faults)) from None


def _container(path: Path) -> ModuleType:
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix not in CONTAINERS:
        raise InputError(f"{path}: an instance goes to a folder (no suffix), an .xlsx workbook or a .json file.")
    return import_module(f"milpwaste.instances.containers.{CONTAINERS[suffix]}")


def _table_files(folder: Path, data: Dataset) -> list[Path]:
    names = {"settings", *data.schema.tables}
    return [path for path in csv_folder.files(folder) if plain_name(path.stem) in names]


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
