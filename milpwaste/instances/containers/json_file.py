"""One JSON object, with a key a table."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from milpwaste.errors import InputError
from milpwaste.instances.raw import Grid, RawTable
from milpwaste.instances.text import read_json_object
from milpwaste.saving import json_text, save_text


def read(path: Path) -> list[RawTable]:
    content = read_json_object(path)
    if "flows" in content and "settings" not in content:
        raise InputError(f"{path} is a result, not an instance.")
    origins = {name: f"{path}, table {name}" for name in content}
    return [
        RawTable.attempt(name, origins[name], partial(RawTable.from_records, name, origins[name], table))
        for name, table in content.items()
        if table is not None
    ]


def write(tables: Mapping[str, Grid], path: Path) -> None:
    content: dict[str, Any] = {
        name: [dict(zip(header, row)) for row in rows] for name, (header, *rows) in tables.items()
    }
    content["settings"] = {row["setting"]: row["value"] for row in content["settings"]}
    save_text(json_text(content), path)
