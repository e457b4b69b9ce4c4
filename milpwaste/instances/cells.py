"""One cell, read as its column declares."""

import math
import re
from numbers import Real

from milpwaste.errors import did_you_mean
from milpwaste.instances.raw import Unreadable, is_blank, plain_name
from milpwaste.problems.records import as_text
from milpwaste.problems.schema import Column, Value

LARGEST = 1e15
"""Past this a float no longer counts whole units, and solvers take a number for infinity."""

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_FLAGS = {
    "yes": True,
    "y": True,
    "true": True,
    "1": True,
    "no": False,
    "n": False,
    "false": False,
    "0": False,
}


class BadCell(ValueError):
    """Says what is wrong with a cell; the caller knows where it is."""


def read_cell(cell: object, column: Column) -> Value:
    if isinstance(cell, Unreadable):
        raise BadCell(cell.reason)
    if is_blank(cell):
        if column.optional:
            return None
        raise BadCell("it is blank, but needs a value.")
    if isinstance(cell, list | dict):
        raise BadCell("it holds several values, but needs one.")
    if column.kind == "text":
        return _read_text(as_text(cell).strip(), column)
    if column.kind == "flag":
        return _read_flag(as_text(cell).strip())
    return _within_limits(_read_number(cell), column)


def _read_text(text: str, column: Column) -> str:
    if not column.choices:
        if not text.isascii() and re.search("[\ud800-\udfff]", text):
            raise BadCell("it holds a broken character.")
        return text
    if plain_name(text) not in column.choices:
        raise BadCell(f"'{text}' is not one of {', '.join(column.choices)}.{did_you_mean(text, column.choices)}")
    return plain_name(text)


def _read_flag(text: str) -> bool:
    if text.casefold() not in _FLAGS:
        raise BadCell(f"'{text}' is neither yes nor no.")
    return _FLAGS[text.casefold()]


def _read_number(cell: object) -> float:
    text = str(cell).strip()
    is_numeric = isinstance(cell, Real) and not isinstance(cell, bool)
    if not (is_numeric or _NUMBER.fullmatch(text)):
        hint = " Write decimals with a point, and no thousands marks." if re.search(r"\d,\d", text) else ""
        raise BadCell(f"'{text}' is not a number.{hint}")
    try:
        value = float(text)
    except ValueError:
        raise BadCell(f"'{text}' is not a number.") from None
    if not math.isfinite(value):
        raise BadCell(f"'{text}' is not a finite number.")
    return value


def _within_limits(value: float, column: Column) -> float:
    if column.low <= value <= column.high and abs(value) <= LARGEST:
        if column.kind == "whole" and not value.is_integer():
            raise BadCell(f"{value:g} is not a whole number.")
        return value
    if column.name in ("lat", "lon"):
        hint = "Are lat and lon swapped, or are these x and y?"
        raise BadCell(f"{value:g} is not between {column.low:g} and {column.high:g}. {hint}")
    if value < column.low:
        raise BadCell(f"{value:g} is negative." if column.low == 0 else f"{value:g} is below {column.low:g}.")
    if value > column.high:
        hint = " Write a share of 30% as 0.3." if column.high == 1 else ""
        raise BadCell(f"{value:g} is above {column.high:g}.{hint}")
    hint = " Leave it blank for no limit." if column.default == math.inf else " Use a larger unit."
    raise BadCell(f"{value:g} is too large: the limit is {LARGEST:g}.{hint}")
