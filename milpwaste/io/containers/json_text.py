"""A JSON file, within the limits."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from milpwaste.errors import InputError
from milpwaste.io.containers.text import read_text
from milpwaste.io.limits import MOST_CELLS, MOST_NESTING, MOST_ROWS, refuse_over

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def read_json_object(path: Path, encoding: str | None = None) -> tuple[dict[str, Any], tuple[str, ...]]:
    """With the warnings of its decoding."""
    text, warnings = read_text(path, encoding)
    _refuse_excess(text, path)
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, row {error.lineno}, column {error.colno}: not valid JSON: {error.msg}.") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid JSON: {error}.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected one JSON object, between {{ and }}.")
    return content, warnings


def _refuse_excess(text: str, path: Path) -> None:
    refuse_over(MOST_CELLS, text.count(","), "values", path)
    refuse_over(MOST_ROWS, text.count("{") + text.count("["), "objects and lists", path)
    brackets = np.frombuffer(re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text)).encode(), np.uint8)
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1)), dtype=np.int32).max(initial=0)
    if depth > MOST_NESTING:
        raise InputError(f"{path}: the JSON is nested too deeply, to {depth:,} levels; the limit is {MOST_NESTING}.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(unique := dict(pairs)) < len(pairs):
        raise ValueError(f"the key '{Counter(key for key, _ in pairs).most_common(1)[0][0]}' appears twice")
    return unique
