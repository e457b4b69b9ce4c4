"""Network: a region's own chain of plants, over periods and scenarios, with carbon. The chain is data."""

from milpwaste.core.catalogue import Problem
from milpwaste.models.network.checker import check
from milpwaste.models.network.instance import Network

__all__ = ["PROBLEM", "Network"]

PROBLEM = Problem(Network, check)
