"""Disaster: sort debris on site or off site, then treat, sell or bury it (Boonmee, Arimura and Asada 2018)."""

from milpwaste.problems.catalogue import Problem
from milpwaste.problems.disaster.checker import check
from milpwaste.problems.disaster.instance import Disaster

__all__ = ["PROBLEM", "Disaster"]

PROBLEM = Problem(Disaster, check)
