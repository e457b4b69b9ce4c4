"""A result as a file, in the format of its suffix."""

from collections.abc import Callable
from pathlib import Path

from milpwaste.errors import InputError
from milpwaste.problems.result import Result
from milpwaste.saving import json_text, save_text

Writer = Callable[[Result, Path], None]


def _write_json(result: Result, path: Path) -> None:
    save_text(json_text(result.to_dict()), path)


WRITERS: dict[str, Writer] = {".json": _write_json}


def writer_for(path: Path) -> Writer:
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: a result can be written as {', '.join(WRITERS)}.")
    return WRITERS[path.suffix.lower()]


def write_result(result: Result, path: Path) -> None:
    writer_for(path)(result, path)
