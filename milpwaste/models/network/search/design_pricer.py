"""The best flows for a design that comes from outside the search."""

import threading
from functools import cached_property

from milpwaste.core.arrays import Flags
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.designs import design_from
from milpwaste.models.network.search.offers import PlanOffers
from milpwaste.models.network.search.walker import DesignWalker

PENALTY_RISE = 100.0
"""Over the search's first penalty, as no later round will raise it: a design with flows that fit must show them."""


class DesignPricer:
    def __init__(self, run: Run[Network], region: Region) -> None:
        self._run, self._region, self._lock = run, region, threading.Lock()

    def offer(self, is_open: Flags) -> None:
        """Offers the design's plan, if it has one that beats the run's best. Any thread may call this."""
        with self._lock:
            walker, offers = self._tools
            offers.beat(self._run.best_cost)
            if walker.go_to(design_from(self._region, is_open)):
                offers.offer()

    @cached_property
    def _tools(self) -> tuple[DesignWalker, PlanOffers]:
        walker = DesignWalker(self._region, self._run.rng())
        walker.raise_penalty(PENALTY_RISE)
        return walker, PlanOffers(self._run, self._region, walker)
