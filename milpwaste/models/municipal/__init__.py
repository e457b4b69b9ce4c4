"""Municipal: transfer stations, treatment, recycling and two kinds of landfill (Asefi, Lim and Maghrebi 2017)."""

from milpwaste.problems.catalogue import Problem
from milpwaste.problems.municipal.checker import check
from milpwaste.problems.municipal.instance import Municipal

__all__ = ["PROBLEM", "Municipal"]

PROBLEM = Problem(Municipal, check)
