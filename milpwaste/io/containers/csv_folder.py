"""A folder with one CSV file a table."""

import csv
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from milpwaste.errors import InputError
from milpwaste.io.cells.raw import Grid, RawTable
from milpwaste.io.containers.csv_file import read_files
from milpwaste.io.saving import check_destination, replacing


def files(folder: Path) -> list[Path]:
    """Hidden files, and the lock files of open spreadsheets, are no tables. Nor is a `.txt` beside its `.csv`."""
    try:
        visible = sorted(path for path in folder.iterdir() if path.name[0] not in ".~" and path.is_file())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}.") from None
    tables = [path for path in visible if path.suffix.lower() == ".csv"]
    taken = {path.stem.casefold() for path in tables}
    return tables + [
        path for path in visible if path.suffix.lower() in (".tsv", ".txt") and path.stem.casefold() not in taken
    ]


def read(folder: Path, encoding: str | None) -> list[RawTable]:
    return read_files(files(folder), encoding)


def write(tables: Mapping[str, Grid], folder: Path) -> None:
    check_destination(folder)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {error.strerror}.") from None
    with ExitStack() as drafts:  # no file is replaced until all are written
        for name, grid in tables.items():
            draft = drafts.enter_context(replacing(folder / f"{name}.csv"))
            with draft.open("w", encoding="utf-8", newline="") as file:
                # The writer quotes only what holds a character of its own line end.
                has_returns = any(isinstance(cell, str) and "\r" in cell for row in grid for cell in row)
                csv.writer(file, lineterminator="\r\n" if has_returns else "\n").writerows(grid)
