"""Network: a region's own chain of plants, over periods and scenarios, with carbon. The chain is data."""

from collections.abc import Sequence

from milpwaste.core.catalogue import Problem, TimedPlans
from milpwaste.core.plan import Flow, Opening
from milpwaste.models.network.checker import check
from milpwaste.models.network.instance import Network
from milpwaste.models.network.reporting import timeline
from milpwaste.models.network.reporting.costing import NetworkCosting
from milpwaste.models.network.what_if.typed_flows import flows_meant

__all__ = ["PROBLEM", "Network"]


def _needed(instance: Network, flows: Sequence[Flow]) -> list[Opening]:
    from milpwaste.models.network.what_if.needed_plants import needed_plants  # it loads Pyomo

    return needed_plants(instance, flows)


PROBLEM = Problem(Network, check, NetworkCosting, timed_plans=TimedPlans(flows_meant, _needed), timeline=timeline)
