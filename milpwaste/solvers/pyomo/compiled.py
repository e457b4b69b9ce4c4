"""A Pyomo model as arrays, with the way back to its variables."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy.sparse import csc_array

from milpwaste.core.arrays import Floats
from milpwaste.solvers.interface import FEASIBILITY_TOLERANCE
from milpwaste.solvers.program import Program
from milpwaste.solvers.pyomo.constant_rows import constant_rows, holds, is_within, set_aside
from milpwaste.solvers.pyomo.parts import Model, Values

Key = tuple[str, Any]
"""A variable's or constraint's name and index."""

NOISE = 1e-13
"""A value under this share of its variable's upper bound is a solver's way of writing 0."""
UNBOUNDED_SIZE = 1e4
"""What stands in for the upper bound of a variable that has none."""


@dataclass(frozen=True)
class Compiled:
    program: Program
    columns: list[Key]
    rows: list[Key]
    constants: dict[Key, float]
    """The variables that the program has no column for, because they are fixed."""
    unused: dict[Key, float]
    """Those that no row or cost mentions, at a value that their bounds allow."""

    @cached_property
    def position(self) -> dict[Key, int]:
        return {key: column for column, key in enumerate(self.columns)}

    def vector(self, values: Values) -> Floats | None:
        """A value for every column. None if the values need a variable that is absent or fixed otherwise."""
        given = {(name, index): value for name, part in values.items() for index, value in part.items() if value}
        if any(abs(given.pop(key, 0.0) - value) > 1e-9 * (1 + abs(value)) for key, value in self.constants.items()):
            return None
        vector = np.zeros(len(self.columns))
        for key, value in given.items():
            if key in self.position:
                vector[self.position[key]] = value
            elif key not in self.unused:
                return None
        return np.where(self.program.integer, np.round(vector), vector)

    def cleaned(self, vector: Floats) -> Floats:
        program = self.program
        return np.clip(np.where(program.integer, np.round(vector), vector), program.low, program.high)

    def values(self, vector: Floats) -> Values:
        """The variables that are not 0, with 0.9999999 read as 1 and 1e-13 as 0."""
        program, vector = self.program, self.cleaned(vector)
        noise = NOISE * np.where(np.isfinite(program.high), np.abs(program.high), UNBOUNDED_SIZE)
        found = [(self.columns[column], float(vector[column])) for column in np.flatnonzero(np.abs(vector) > noise)]
        values: Values = defaultdict(dict)
        for (name, index), value in (*found, *self.constants.items(), *self.unused.items()):
            if value:
                values[name][index] = value
        return values


def compile_model(model: Model) -> Compiled | None:
    """None if a constraint with no free variable is broken, which proves the model infeasible."""
    if (form := _standard_form(model)) is None:
        return None
    side = np.array([int(row.bound_type) for row in form.rows])
    rhs = np.array(form.rhs, dtype=np.float64)
    bounds = np.array([variable.bounds for variable in form.columns], dtype=np.float64).reshape(-1, 2)
    program = Program(
        cost=form.c.toarray().ravel().astype(np.float64),
        matrix=csc_array(form.A, dtype=np.float64),
        row_low=np.where(side <= 0, rhs, -np.inf),
        row_high=np.where(side >= 0, rhs, np.inf),
        low=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        high=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=np.array([variable.is_integer() for variable in form.columns], dtype=np.bool_),
        offset=float(form.c_offset[0]),
    )
    in_program = {id(variable) for variable in form.columns}
    others = [variable for variable in model.component_data_objects(pyo.Var) if id(variable) not in in_program]
    if any(variable.fixed and not is_within(variable.value or 0, *variable.bounds) for variable in others):
        return None
    keys = VariableKeys()
    free = {keys.of(variable): _range_of(variable) for variable in others if not variable.fixed}
    if any(low > high for low, high in free.values()):
        return None
    return Compiled(
        program,
        columns=[keys.of(variable) for variable in form.columns],
        rows=[keys.of(row.constraint) for row in form.rows],
        constants={keys.of(variable): _cleaned_value(variable) for variable in others if variable.fixed},
        unused={key: min(max(0.0, low), high) for key, (low, high) in free.items()},
    )


def held_values(components: Iterable[Any]) -> Values:
    """What these Pyomo variables hold, where it is not 0."""
    values: Values = defaultdict(dict)
    for component in components:
        cleaned = ((index, _cleaned_value(variable)) for index, variable in component.items())
        values[component.name] = {index: value for index, value in cleaned if value}
    return values


def _range_of(variable: Any) -> tuple[float, float]:
    low, high = (end if bound is None else bound for bound, end in zip(variable.bounds, (-math.inf, math.inf)))
    if variable.is_integer():
        return float(np.ceil(low - FEASIBILITY_TOLERANCE)), float(np.floor(high + FEASIBILITY_TOLERANCE))
    return low, high


def _standard_form(model: Model) -> Any:
    write = partial(LinearStandardFormCompiler().write, model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    try:
        return write()
    except InfeasibleConstraintException:
        rows = constant_rows(model)
    if not all(map(holds, rows)):
        return None
    with set_aside(rows):
        return write()


def _cleaned_value(variable: Any) -> float:
    """It may be another solver's answer, with 0.9999999 for 1 and 1e-13 for 0."""
    value = float(variable.value or 0)
    if variable.is_integer() and abs(value - round(value)) <= FEASIBILITY_TOLERANCE:
        return float(round(value))
    is_noise = abs(value) <= NOISE * abs(variable.ub or UNBOUNDED_SIZE) or (value < 0 and variable.lb == 0)
    return 0.0 if is_noise else value


class VariableKeys:
    """Pyomo works a component's name out anew each time, which is slow."""

    def __init__(self) -> None:
        self._names: dict[int, str] = {}

    def of(self, entry: Any) -> Key:
        component = entry.parent_component()
        if id(component) not in self._names:
            self._names[id(component)] = component.name
        return self._names[id(component)], entry.index()
