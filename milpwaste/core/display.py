"""How an object draws itself, as a notebook asks it to. The drawing is done far above, and attached from there."""

from collections.abc import Callable
from typing import Any

VIEWS: dict[str, Callable[..., Any]] = {}
"""Filled by `milpwaste.notebook`."""
