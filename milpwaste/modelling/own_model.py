"""A user's own model as the worker gets it, and how a plan is held to it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from milpwaste.algorithms.large_programs.subprograms import Subprogram, subprogram
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.checking.verdict import OwnModelVerdict, Verdict, Violation
from milpwaste.core.instance import FacilityKey
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.core.tolerance import ROUNDING, SUM_ROUNDING, TYPED_ROUNDING
from milpwaste.errors import InputError
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import FEASIBILITY_TOLERANCE, Job, Termination
from milpwaste.solvers.pyomo.compiled import Compiled, Key
from milpwaste.solvers.pyomo.parts import Formulation, Values

SIDE_PROBLEM_SECONDS = 5.0
"""The most for a program on the user's rows alone."""
SIDE_PROBLEM_SHARE = 0.2
"""Of the time left, the most for finding the values of the user's variables that go with one plan."""
NO_VALUES = "No values of your variables keep your constraints."
NO_VALUES_IN_TIME = (
    "Time ran out before values of your variables were found that keep your constraints. Some may exist."
)


@dataclass(frozen=True)
class OwnModel:
    compiled: Compiled
    our_components: frozenset[str]
    """The names of the variables and constraints that `formulate` made."""
    own_rows: Flags
    """The rows that the user has added or rewritten."""
    switches: dict[FacilityKey, Key]
    """By facility, as a plan's openings name it: the variable that opens it."""
    our_cost: tuple[Floats, float] | None
    """If the objective is the user's: the checker's cost by column, and its constant part."""

    @cached_property
    def own_columns(self) -> Flags:
        return np.array([name not in self.our_components for name, _ in self.compiled.columns], dtype=np.bool_)

    @cached_property
    def switch_columns(self) -> dict[FacilityKey, int]:
        position = self.compiled.position
        return {facility: position[key] for facility, key in self.switches.items() if key in position}

    @cached_property
    def rows_on_switches(self) -> Flags:
        """The user's rows that mention nothing of ours but which facilities are open."""
        others = ~self.own_columns
        others[list(self.switch_columns.values())] = False
        return np.asarray(self.own_rows & (abs(self.compiled.program.matrix) @ others == 0))

    def nearest_design(self, plan: Plan) -> dict[FacilityKey, bool]:
        """Whether to open each facility of those rows, so as to keep them and change least of a plan.

        The emptiest facilities close first, and the cheapest open first. Empty if the rows cannot be kept.
        """
        program = self.compiled.program.under(np.flatnonzero(self.rows_on_switches))
        is_mentioned = np.diff(program.matrix.indptr) > 0
        columns = {facility: column for facility, column in self.switch_columns.items() if is_mentioned[column]}
        loads = {site.key: site.load or 0.0 for site in plan.openings}
        change, fullest, dearest = (
            np.zeros(len(program.cost)),
            max(loads.values(), default=0),
            np.abs(program.cost).max(),
        )
        for facility, column in columns.items():
            is_open = facility in loads
            change[column] = (
                -1 - loads[facility] / (fullest or 1) if is_open else 1 + program.cost[column] / (2 * dearest or 1)
            )
        values = _solved(
            subprogram(replace(program, cost=change), program.low, np.where(is_mentioned, program.high, program.low))
        )
        return {} if values is None else {facility: bool(values[column] > 0.5) for facility, column in columns.items()}

    def guide(self, values: Values) -> Floats:
        """A plan's values by column, with NaN for the user's variables, of which a plan says nothing."""
        guide, position = np.where(self.own_columns, np.nan, 0.0), self.compiled.position
        for name, part in values.items():
            for index, value in part.items():
                if (name, index) in position:
                    guide[position[name, index]] = value
        return np.where(self.compiled.program.integer, np.round(guide), guide)

    def conflicts(self, values: Values) -> list[Key]:
        """The fixed variables, bounds and rows that a plan breaks, whatever the user's variables are."""
        compiled, guide = self.compiled, self.guide(values)
        program, known = compiled.program, np.nan_to_num(guide)
        fixed = [
            (name, index)
            for (name, index), value in compiled.constants.items()
            if name in self.our_components
            and abs(values.get(name, {}).get(index, 0.0) - value) > ROUNDING * (1 + abs(value))
        ]
        is_settled = abs(program.matrix) @ self.own_columns == 0
        rows = np.flatnonzero(program.broken_rows(known, ROUNDING) & self.own_rows & is_settled)
        columns = np.flatnonzero(program.broken_columns(known) & ~self.own_columns)
        return [*fixed, *(compiled.rows[row] for row in rows), *(compiled.columns[column] for column in columns)]

    def broken_when_rounded(self, vector: Floats) -> list[Key]:
        """The user's rows that a solution keeps only by a whole number that is not quite whole."""
        program, values = self.compiled.program, self.compiled.cleaned(vector)
        activity, margin = program.matrix @ values, np.where(program.integer, SUM_ROUNDING, TYPED_ROUNDING)
        slack = abs(program.matrix) @ (margin * np.abs(values)) + FEASIBILITY_TOLERANCE  # a big M adds next to none
        is_broken = (activity < program.row_low - slack) | (activity > program.row_high + slack)
        return [self.compiled.rows[row] for row in np.flatnonzero(is_broken & self.own_rows)]

    def completed(self, guide: Floats, seconds: float) -> tuple[Floats | None, Termination]:
        """With the best values for the user's variables that are found in this time, if any keep the user's rows."""
        program, own = self.compiled.program.under(np.flatnonzero(self.own_rows)), self.own_columns
        part = subprogram(program, np.where(own, program.low, guide), np.where(own, program.high, guide))
        return _attempt(part, seconds)

    def runaway_variable(self) -> Key | None:
        """One with which the objective improves without end: it lies on a ray of the linear relaxation."""
        program = self.compiled.program
        low, high = np.where(np.isinf(program.low), -1.0, 0.0), np.where(np.isinf(program.high), 1.0, 0.0)
        if (np.minimum(program.cost * low, program.cost * high) == 0).all():
            return None
        row_low, row_high = (np.where(np.isinf(limit), limit, 0.0) for limit in (program.row_low, program.row_high))
        rays = replace(program, row_low=row_low, row_high=row_high, integer=np.zeros_like(program.integer))
        if (ray := _solved(subprogram(rays, low, high))) is None or np.abs(ray).max() < 0.5:
            return None
        terms = program.cost * ray
        is_runaway = terms.sum() < -1e-6 * np.abs(terms).sum() and not rays.broken_rows(ray).any()
        return self.compiled.columns[terms.argmin()] if is_runaway else None

    def refuse_if_unbounded(self) -> None:
        """Solvers cannot tell such a model from an infeasible one."""
        if self.our_cost and (variable := self.runaway_variable()):
            raise InputError(
                f"Your objective can improve without end, as nothing limits {_name_of(variable)}. "
                "Give that variable bounds, or a constraint."
            )

    def holding(self, run: Run[Any], formulation: Formulation[Any]) -> Run[Any]:
        """The run, keeping only the plans that this model allows, at the value of its objective."""

        def judge(verdict: Verdict, vector: Floats | None) -> Verdict:
            if vector is None:
                values = formulation.encode(run.instance, verdict.plan)
                if broken := self.conflicts(values):
                    return _breaking(verdict, broken)
                seconds = min(SIDE_PROBLEM_SECONDS, SIDE_PROBLEM_SHARE * max(run.seconds_left, 1.0))
                vector, outcome = self.completed(self.guide(values), seconds)
                if vector is None:
                    return _refused(verdict, NO_VALUES_IN_TIME if outcome is Termination.STOPPED else NO_VALUES)
            if broken := self.broken_when_rounded(vector):
                return _breaking(verdict, broken)
            value = None if self.our_cost is None else self.compiled.program.objective(self.compiled.cleaned(vector))
            return replace(OwnModelVerdict(**vars(verdict)), columns=vector, own_objective=value)

        return replace(run, judge=judge, has_own_objective=self.our_cost is not None)


def _breaking(verdict: Verdict, broken: list[Key]) -> Verdict:
    return _refused(verdict, *(f"It breaks {_name_of(key)}." for key in broken))


def _refused(verdict: Verdict, *reasons: str) -> Verdict:
    return replace(verdict, violations=tuple(Violation("your model", reason) for reason in reasons))


def _name_of(key: Key) -> str:
    name, index = key
    return name if index is None else f"{name}{[index]}"


def _solved(part: Subprogram | None) -> Floats | None:
    return _attempt(part, SIDE_PROBLEM_SECONDS)[0]


def _attempt(part: Subprogram | None, seconds: float) -> tuple[Floats | None, Termination]:
    if part is None:
        return None, Termination.INFEASIBLE
    found: list[Floats] = []
    outcome = run_solver("highs", Job(part.program, seconds, on_solution=found.append))
    return part.expanded(found[-1]) if found else None, outcome
