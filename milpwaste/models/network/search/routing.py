"""The flows for plants that are all chosen already, for `complete`."""

import math

from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.start import cost_ceiling
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.designs import design_from
from milpwaste.models.network.search.offers import PlanOffers
from milpwaste.models.network.search.walker import DesignWalker

PENALTY_RISES = 1.0, 100.0, 100.0, 100.0
"""Each on top of the last. The lowest penalty that keeps the limits gives the most exact flows."""


def route(run: Run[Network]) -> None:
    if run.instance.is_small or not (region := Region.of(run.instance)).places:
        return
    walker, design = DesignWalker(region, run.rng()), design_from(region, region.plants.must_open)
    for rise in PENALTY_RISES:
        walker.raise_penalty(rise)
        if run.should_stop or not walker.go_to(design):
            return
        if walker.keeps_limits:
            PlanOffers(run, region, walker).offer()
            return
        if walker.cost > cost_ceiling(region):  # flows that kept the limits would pay no penalty, and so cost less
            run.prove(math.inf, ARITHMETIC)
            return
