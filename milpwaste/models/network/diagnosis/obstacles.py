"""Arithmetic that proves, before any solver runs, that a network study has no plan."""

from collections.abc import Iterator

from milpwaste.models.network.diagnosis import shortages
from milpwaste.models.network.diagnosis.dead_ends import dead_ends
from milpwaste.models.network.diagnosis.reach import PeriodReach
from milpwaste.models.network.diagnosis.unmet_targets import unmet_max_emissions, unmet_targets
from milpwaste.models.network.hauls import lanes
from milpwaste.models.network.instance import Network


def reaches_of(instance: Network) -> list[PeriodReach]:
    """One for each period."""
    all_lanes = list(lanes(instance))
    return [PeriodReach(instance, all_lanes, at) for at in range(len(instance.periods))]


def obstacles(instance: Network) -> Iterator[str]:
    reaches = reaches_of(instance)
    if stuck := dict.fromkeys(dead_ends(reaches)):
        yield from stuck
        return  # the other sums need a way for all the waste
    yield from list(shortages.too_little_capacity(reaches)) or shortages.too_little_within_reach(reaches)
    yield from shortages.filled_up(reaches)
    yield from shortages.unmet_minimums(reaches)
    yield from unmet_targets(reaches)
    yield from unmet_max_emissions(reaches)
