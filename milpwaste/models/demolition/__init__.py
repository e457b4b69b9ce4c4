"""Demolition: a leader builds centres, and a follower routes the waste through them (Xu and Wei 2012)."""

from milpwaste.core.catalogue import Problem
from milpwaste.models.demolition.checker import check
from milpwaste.models.demolition.costing import DemolitionCosting
from milpwaste.models.demolition.instance import Demolition

__all__ = ["PROBLEM", "Demolition"]

PROBLEM = Problem(Demolition, check, DemolitionCosting)
