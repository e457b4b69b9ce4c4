"""One cell, read as its column declares."""

import math
import re
from numbers import Real
from typing import NamedTuple

from milpwaste.core.records import as_text
from milpwaste.core.schema import Column, Value
from milpwaste.errors import did_you_mean
from milpwaste.io.cells.names import normalised, plain_name
from milpwaste.io.cells.numbers import COMMA, POINT, degrees, rescaled, split_unit, value_of
from milpwaste.io.cells.raw import Unreadable, is_blank

LARGEST = 1e15
"""Past this a float no longer counts whole units, and solvers take a number for infinity."""

_PLAIN = re.compile(r"[+-]?\d+(\.\d*)?", re.ASCII)
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "sim", "si", "sí", "sì", "ja", "oui", "wahr", "vrai"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "não", "nao", "nein", "nee", "non", "falsch", "faux"), False)
_NO_LIMIT = re.compile(r"\+?inf(inity|inite)?|∞|unlimited|no limit", re.IGNORECASE)
_HEMISPHERES = {"lat": "NS", "lon": "EW"}


class BadCell(ValueError):
    """Says what is wrong with a cell; the caller knows where it is."""


class Style(NamedTuple):
    """How a column's numbers are to be taken."""

    decimal: str | None = None
    """The mark, for a number that could be read either way. None takes a point, and refuses such a comma."""
    factor: float = 1.0


AS_TYPED = Style()


def read_cell(cell: object, column: Column, style: Style = AS_TYPED) -> Value:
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
    if says_no_limit(cell, column):
        return None
    return _within_limits(rescaled(_read_number(cell, column, style.decimal), style.factor), column)


def says_no_limit(cell: object, column: Column) -> bool:
    """`inf` and its kin, where a blank means no limit."""
    if column.default == -math.inf:  # no lower limit, as `instance.tables` gives it
        return str(cell).strip().casefold() == "-inf"
    is_limit = column.optional and (column.default == math.inf or column.name.startswith("max_"))
    return is_limit and bool(_NO_LIMIT.fullmatch(str(cell).strip()))


def _read_text(text: str, column: Column) -> str:
    if not column.choices:
        if not text.isascii() and re.search("[\ud800-\udfff]", text):
            raise BadCell("it holds a broken character.")
        return normalised(text)
    if plain_name(text) not in column.choices:
        raise BadCell(f"'{text}' is not one of {', '.join(column.choices)}.{did_you_mean(text, column.choices)}")
    return plain_name(text)


def _read_flag(text: str) -> bool:
    if (word := re.sub(r"[.,]0+$", "", text.casefold())) not in _FLAGS:
        raise BadCell(f"'{text}' is neither yes nor no.")
    return _FLAGS[word]


def _read_number(cell: object, column: Column, decimal: str | None) -> float:
    text = str(cell).strip()
    is_numeric = not isinstance(cell, str | bool) and isinstance(cell, Real)
    if is_numeric or (decimal != COMMA and _PLAIN.fullmatch(text)):
        value = float(text)
    else:
        value = _read_written(text, column, decimal)
    if not math.isfinite(value):
        raise BadCell(f"'{text[:40]}' is not a finite number.")
    return value


def _read_written(text: str, column: Column, decimal: str | None) -> float:
    digits, unit = split_unit(text)
    readings = {mark: value for mark in (POINT, COMMA) if (value := value_of(digits, mark)) is not None}
    if not readings:
        return _read_angle(text, column)
    if unit == "%" and column.measure != "ratio":
        raise BadCell(f"'{text}' is a percentage, but this column does not hold shares.")
    if unit == "m" and column.name not in ("x", "y", "distance", "max_distance"):
        raise BadCell(f"'{text}' is not a number. If m means million, write the number in full.")
    if len(set(readings.values())) == 1 or column.is_small:
        value = min(readings.values(), key=abs)
    elif decimal is None and COMMA in digits:
        raise BadCell(f"'{text}' may be {readings[COMMA]:g} or {readings[POINT]:g}. Write it without the comma.")
    else:
        value = readings[decimal or POINT]
    return rescaled(value, 0.01) if unit == "%" else value


def _read_angle(text: str, column: Column) -> float:
    if column.name in _HEMISPHERES:
        if (angle := degrees(text, _HEMISPHERES[column.name])) is not None:
            return angle
        if any(degrees(text, sides) is not None for sides in _HEMISPHERES.values()):
            raise BadCell(f"'{text}' has the compass letter of the other coordinate. Are lat and lon swapped?")
    hint = " Leave it blank for no limit." if column.default == math.inf and not re.search(r"\d", text) else ""
    raise BadCell(f"'{text[:100]}' is not a number.{hint}")


def _within_limits(value: float, column: Column) -> float:
    if column.low <= value <= column.high and abs(value) <= LARGEST:
        if column.kind == "whole" and not value.is_integer():
            raise BadCell(f"{value:g} is not a whole number.")
        return value
    if column.name in _HEMISPHERES:
        hint = "Are lat and lon swapped, or are these x and y?"
        raise BadCell(f"{value:g} is not between {column.low:g} and {column.high:g}. {hint}")
    if value < column.low:
        raise BadCell(f"{value:g} is negative." if column.low == 0 else f"{value:g} is below {column.low:g}.")
    if value > column.high:
        hint = " Write a share as 30% or as 0.3." if column.high == 1 else ""
        raise BadCell(f"{value:g} is above {column.high:g}.{hint}")
    hint = " Leave it blank for no limit." if column.default == math.inf else " Use a larger unit."
    raise BadCell(f"{value:g} is too large: the limit is {LARGEST:g}.{hint}")
