"""Demolition: a leader builds centres, and a follower routes the waste through them (Xu and Wei 2012)."""

from milpwaste.problems.catalogue import Problem
from milpwaste.problems.demolition.checker import check
from milpwaste.problems.demolition.instance import Demolition

__all__ = ["PROBLEM", "Demolition"]

PROBLEM = Problem(Demolition, check)
