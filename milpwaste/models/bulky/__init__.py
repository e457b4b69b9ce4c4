"""Bulky: install procedures at sites before the amounts are known (Chang and Yang 2013)."""

from milpwaste.core.catalogue import Problem
from milpwaste.models.bulky.checker import check
from milpwaste.models.bulky.costing import BulkyCosting
from milpwaste.models.bulky.instance import Bulky
from milpwaste.models.bulky.reporting import cost_estimate

__all__ = ["PROBLEM", "Bulky"]

PROBLEM = Problem(Bulky, check, BulkyCosting, cost_estimate)
