"""One JSON object, with a key a table."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from milpwaste.errors import InputError
from milpwaste.io.cells.raw import Grid, RawTable
from milpwaste.io.containers.json_text import read_json_object
from milpwaste.io.saving import json_text, save_text


def read(path: Path, encoding: str | None) -> list[RawTable]:
    content, warnings = read_json_object(path, encoding)
    if "flows" in content and "settings" not in content:
        raise InputError(f"{path} is a result, not an instance.")
    origins = {name: f"{path}, table {name}" for name in content}
    raws = [
        RawTable.attempt(name, origins[name], partial(RawTable.from_records, name, origins[name], table))
        for name, table in content.items()
        if table is not None
    ]
    return [replace(raw, warnings=warnings) for raw in raws]


def write(tables: Mapping[str, Grid], path: Path) -> None:
    content: dict[str, Any] = {
        name: [dict(zip(header, row)) for row in rows] for name, (header, *rows) in tables.items()
    }
    content["settings"] = {row["setting"]: row["value"] for row in content["settings"]}
    save_text(json_text(content), path)
