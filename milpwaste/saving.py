"""Writing files so that nothing is lost: an existing one is replaced whole or not at all."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from milpwaste.errors import InputError


def check_destination(path: Path) -> None:
    """Refuse a path that cannot be written, before any time is spent on what goes there."""
    folder = path.absolute().parent
    if not folder.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
    if not os.access(folder, os.W_OK):
        raise InputError(f"{path}: the folder {path.parent} is not writable.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which takes the place of `path` if all goes well."""
    check_destination(path)
    try:
        with tempfile.TemporaryDirectory(dir=path.absolute().parent, prefix=".milpwaste-") as scratch:
            draft = Path(scratch, path.name)
            yield draft
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def json_text(content: dict[str, Any]) -> str:
    """Strict JSON, with a line for each key and for each row of a table."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(compact, value)) + "\n ]"
        return compact(value)

    return "{\n" + ",\n".join(f" {compact(key)}: {spread(value)}" for key, value in content.items()) + "\n}\n"


def save_text(text: str, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
