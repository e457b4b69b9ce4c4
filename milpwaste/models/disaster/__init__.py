"""Disaster: sort debris on site or off site, then treat, sell or bury it (Boonmee, Arimura and Asada 2018)."""

from milpwaste.core.catalogue import Problem
from milpwaste.models.disaster.checker import check
from milpwaste.models.disaster.costing import DisasterCosting
from milpwaste.models.disaster.instance import Disaster

__all__ = ["PROBLEM", "Disaster"]

PROBLEM = Problem(Disaster, check, DisasterCosting)
