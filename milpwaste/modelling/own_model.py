"""A user's own model as the worker gets it, and how a plan is held to it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from milpwaste.algorithms.large_programs.subprograms import subprogram
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.checking.verdict import OwnModelVerdict, Verdict, Violation
from milpwaste.core.runtime.run import Run
from milpwaste.core.tolerance import ROUNDING
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import Job
from milpwaste.solvers.pyomo.compiled import Compiled, Key
from milpwaste.solvers.pyomo.parts import Formulation, Values

COMPLETION_SECONDS = 5.0
"""The most for finding the values of the user's variables that go with one plan."""


@dataclass(frozen=True)
class OwnModel:
    compiled: Compiled
    our_components: frozenset[str]
    """The names of the variables and constraints that `formulate` made."""
    switches: dict[tuple[str, str, str | None], Key]
    """By facility, as a plan's openings name it: the variable that opens it."""
    our_cost: tuple[Floats, float] | None
    """If the objective is the user's: the checker's cost by column, and its constant part."""

    @cached_property
    def own_columns(self) -> Flags:
        return np.array([name not in self.our_components for name, _ in self.compiled.columns], dtype=np.bool_)

    @cached_property
    def own_rows(self) -> Flags:
        return np.array([name not in self.our_components for name, _ in self.compiled.rows], dtype=np.bool_)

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

    def completed(self, guide: Floats, seconds: float) -> Floats | None:
        """With the best values for the user's variables. None if no values keep the user's rows."""
        program, own, rows = self.compiled.program, self.own_columns, np.flatnonzero(self.own_rows)
        program = replace(
            program, matrix=program.matrix[rows], row_low=program.row_low[rows], row_high=program.row_high[rows]
        )
        part = subprogram(program, np.where(own, program.low, guide), np.where(own, program.high, guide))
        found: list[Floats] = []
        if part:
            run_solver("highs", Job(part.program, min(seconds, COMPLETION_SECONDS), on_solution=found.append))
        return part.expanded(found[-1]) if part and found else None

    def holding(self, run: Run[Any], formulation: Formulation[Any]) -> Run[Any]:
        """The run, keeping only the plans that this model allows, at the value of its objective."""

        def judge(verdict: Verdict, vector: Floats | None) -> Verdict:
            if vector is None:
                values = formulation.encode(run.instance, verdict.plan)
                broken = self.conflicts(values)
                if broken or (vector := self.completed(self.guide(values), run.seconds_left + 0.1)) is None:
                    return replace(verdict, violations=self._violations(broken))
            value = None if self.our_cost is None else self.compiled.program.objective(self.compiled.cleaned(vector))
            return OwnModelVerdict(verdict.costs, (), verdict.plan, columns=vector, own_objective=value)

        return replace(run, judge=judge, has_own_objective=self.our_cost is not None)

    def _violations(self, broken: list[Key]) -> tuple[Violation, ...]:
        names = [f"{name}{'' if index is None else [index]}" for name, index in broken]
        reasons = [f"It breaks {name}." for name in names] or ["No values of your variables keep your constraints."]
        return tuple(Violation("your model", reason) for reason in reasons)
