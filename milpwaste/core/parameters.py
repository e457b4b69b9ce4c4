"""The parameters of a method or a generator: a frozen dataclass, filled from what the user typed."""

import math
from collections.abc import Mapping
from dataclasses import Field, field, fields
from typing import Any, TypeVar

from milpwaste.errors import InputError, unknown

Parameters = TypeVar("Parameters")


def parameter(default: Any, meaning: str, low: float = 0, high: float = math.inf, choices: tuple[str, ...] = ()) -> Any:
    """A field annotated `int`, `float`, `bool` or `str`; `int | None` if the default follows from others."""
    return field(default=default, metadata={"meaning": meaning, "low": low, "high": high, "choices": choices})


def filled(kind: type[Parameters], typed: Mapping[str, object]) -> Parameters:
    declared = {entry.name: entry for entry in fields(kind)}  # type: ignore[arg-type]
    values = {}
    for name, value in typed.items():
        if (key := name.replace("-", "_")) not in declared:
            raise unknown("parameter", name, declared)
        values[key] = _read(key, str(value).strip(), declared[key].type, declared[key].metadata)
    return kind(**values)


def picked(kind: type[Parameters], typed: Mapping[str, object]) -> Parameters:
    """Filled from those of the parameters that are its own."""
    own = {entry.name for entry in fields(kind)}  # type: ignore[arg-type]
    return filled(kind, {name: value for name, value in typed.items() if name.replace("-", "_") in own})


def _read(name: str, text: str, kind: Any, rules: Mapping[str, Any]) -> str | float | bool:
    if kind is bool:
        if text.lower() not in ("yes", "no", "true", "false"):
            raise InputError(f"{name} must be yes or no, not '{text}'.")
        return text.lower() in ("yes", "true")
    if kind is str:
        if text not in rules["choices"]:
            raise unknown(name, text, rules["choices"])
        return text
    whole = kind in (int, int | None)
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not rules["low"] <= value <= min(rules["high"], 1e15) or (whole and not value.is_integer()):
        span = (
            f"from {rules['low']:g} to {rules['high']:g}"
            if rules["high"] < math.inf
            else f"of {rules['low']:g} or more"
        )
        raise InputError(f"{name} must be a {'whole ' * whole}number {span}, not '{text}'.")
    return int(value) if whole else value


def described(kind: type) -> list[tuple[str, str, str]]:
    """Each parameter's name, default and meaning."""

    def row(entry: Field[Any]) -> tuple[str, str, str]:
        default = {"None": "", "True": "yes", "False": "no"}.get(str(entry.default), str(entry.default))
        choices = f" One of {', '.join(entry.metadata['choices'])}." if entry.metadata["choices"] else ""
        return entry.name, default, entry.metadata["meaning"] + choices

    return [row(entry) for entry in fields(kind)]
