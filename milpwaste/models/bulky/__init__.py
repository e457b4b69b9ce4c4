"""Bulky: install procedures at sites before the amounts are known (Chang and Yang 2013)."""

from milpwaste.problems.bulky.checker import check
from milpwaste.problems.bulky.instance import Bulky
from milpwaste.problems.catalogue import Problem

__all__ = ["PROBLEM", "Bulky"]

PROBLEM = Problem(Bulky, check)
