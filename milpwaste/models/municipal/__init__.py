"""Municipal: transfer stations, treatment, recycling and two kinds of landfill (Asefi, Lim and Maghrebi 2017)."""

from milpwaste.core.catalogue import Problem
from milpwaste.models.municipal.checker import check
from milpwaste.models.municipal.costing import MunicipalCosting
from milpwaste.models.municipal.instance import Municipal
from milpwaste.models.municipal.rewriting import as_network

__all__ = ["PROBLEM", "Municipal"]

PROBLEM = Problem(Municipal, check, MunicipalCosting, rewrites={"network": as_network})
