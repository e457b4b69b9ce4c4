"""Where waste can go in one period if no plant is ever full, and the least that it then adds to a measure."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cache, cached_property

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.tolerance import ROUNDING
from milpwaste.models.network.hauls import Lane
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import Plant, when
from milpwaste.models.network.tables import SOURCES

Rate = Callable[[str, str], float | Floats]
"""By technology and material: what a unit received adds to a measure, at every site or by site."""

MARGIN = 10 * ROUNDING
"""The checker lets each step of a chain be off by `ROUNDING`."""


def is_over(amount: float, limit: float, size: float = 0.0) -> bool:
    """By more than the checker could let pass. `size` is that of the terms, where they may cancel out."""
    return bool(amount - limit > MARGIN * max(abs(amount), abs(limit), size))


def counting(technologies: Collection[str], material: str | None = None) -> Rate:
    """The measure that is what these technologies receive, of one material or of all."""
    return lambda technology, received: float(technology in technologies and material in (None, received))


class PeriodReach:
    def __init__(self, instance: Network, all_lanes: Iterable[Lane], at: int) -> None:
        self.instance, self.at, self.period = instance, at, instance.periods[at]
        self.sizes = {place: usable for place, sizes in instance.sizes.items() if (usable := _usable(sizes, at))}
        """By site and technology, those that may be open."""
        self.capacity: dict[str, Floats] = defaultdict(lambda: np.zeros(len(instance.site_ids)))
        """By technology and site, that of the largest size."""
        position = {site: number for number, site in enumerate(instance.site_ids)}
        for (site, technology), sizes in self.sizes.items():
            self.capacity[technology][position[site]] = max(plant.capacity for plant in sizes)
        self.lanes: dict[tuple[str, str], list[Lane]] = defaultdict(list)
        """By sender and material."""
        for lane in all_lanes:
            if len(lane.origin) and self.accepts(lane.receiver, lane.material):
                self.lanes[lane.sender, lane.material].append(lane)

    def accepts(self, technology: str, material: str) -> bool:
        return (technology, material, self.period.id) in self.instance.processes

    def when(self, scenario: int) -> str:
        return when(self.period.id, self.instance.futures[scenario].id)

    def room(self, technologies: Iterable[str]) -> float:
        return float(sum(self.capacity[technology].sum() for technology in technologies))

    def least(self, rate: Rate, haul_emissions: float = 0.0) -> Floats:
        """By scenario, a year's measure if each unit takes its best way. The hauls' emissions count so many times."""
        sent, total = self._best_ways(rate, haul_emissions)[0], np.zeros(len(self.instance.futures))
        for material, amounts in self.instance.amounts.items():
            arises = amounts[self.at].any(axis=0)
            total += amounts[self.at][:, arises] @ sent(SOURCES, material)[arises]
        return total

    def most(self, rate: Rate, haul_emissions: float = 0.0) -> Floats:
        return 0.0 - self.least(lambda *intake: -rate(*intake), -haul_emissions)

    def can_send(self, sender: str, material: str) -> Flags:
        """By source or site: whether the material, and all that is made of it, has somewhere to go."""
        return np.isfinite(self._any_ways[0](sender, material))

    def can_receive(self, technology: str, material: str) -> Flags:
        """Likewise, by site."""
        return np.isfinite(self._any_ways[1](technology, material))

    @cached_property
    def _any_ways(self) -> tuple[Callable[[str, str], Floats], Callable[[str, str], Floats]]:
        return self._best_ways(counting(()), 0.0)

    def _best_ways(
        self, rate: Rate, haul_emissions: float
    ) -> tuple[Callable[[str, str], Floats], Callable[[str, str], Floats]]:
        """The least that a unit adds from when it is sent, and from when it is received. Infinity at a dead end."""
        instance = self.instance

        @cache
        def sent(sender: str, material: str) -> Floats:
            best = np.full(len(instance.source_ids if sender == SOURCES else instance.site_ids), np.inf)
            for lane in self.lanes[sender, material]:
                onward = received(lane.receiver, material)[lane.destination]
                np.minimum.at(best, lane.origin, onward + haul_emissions * lane.emissions if haul_emissions else onward)
            return best

        @cache
        def received(technology: str, material: str) -> Floats:
            added = np.where(self.capacity[technology] > 0, rate(technology, material), np.inf)
            for output, share in instance.outputs.get((technology, material), {}).items():
                added = added + share * sent(technology, output)  # this ends, as the hauls make no circle
            return added

        return sent, received


def _usable(sizes: list[Plant], at: int) -> list[Plant]:
    """A size that must be open shuts out the others."""
    allowed = [plant for plant in sizes if at in plant.periods and plant.status != "closed"]
    return [plant for plant in allowed if plant.status == "open"] or allowed
