"""How an object draws itself, as a notebook asks it to. `core` cannot import the reports, so they register here."""

from collections.abc import Callable
from typing import Any

VIEWS: dict[str, Callable[..., Any]] = {}
"""Filled by `milpwaste.notebook`."""
