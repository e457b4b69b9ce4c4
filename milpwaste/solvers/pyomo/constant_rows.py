"""Constraints whose variables are all fixed. Pyomo holds those to exact equality, which 0.1 + 0.2 == 0.3 fails."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from milpwaste.core.tolerance import ROUNDING
from milpwaste.solvers.interface import FEASIBILITY_TOLERANCE
from milpwaste.solvers.pyomo.parts import Model


def constant_rows(model: Model) -> list[Any]:
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return [row for row in rows if generate_standard_repn(row.body, quadratic=False).is_constant()]


def holds(row: Any) -> bool:
    """As a solver would judge it."""
    size = sum(abs(variable.value or 0) for variable in identify_variables(row.body))
    return is_within(generate_standard_repn(row.body, quadratic=False).constant, row.lb, row.ub, size)


def is_within(value: float, low: float | None, high: float | None, size: float = 0.0) -> bool:
    """`size` is that of the terms that add up to the value."""
    slack = FEASIBILITY_TOLERANCE + ROUNDING * max(size, abs(value))
    return (low is None or value >= low - slack) and (high is None or value <= high + slack)


@contextmanager
def set_aside(rows: list[Any]) -> Iterator[None]:
    try:
        for row in rows:
            row.deactivate()
        yield
    finally:
        for row in rows:
            row.activate()
