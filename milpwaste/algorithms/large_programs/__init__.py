"""Solving any large program from a start, with no knowledge of its model. docs/bounds/engine.md has the method."""

from milpwaste.algorithms.large_programs.engine import relaxation_multipliers, repair, search_large, solve_large
from milpwaste.algorithms.large_programs.structure import ProgramHints, hints_of

__all__ = ["ProgramHints", "hints_of", "relaxation_multipliers", "repair", "search_large", "solve_large"]
