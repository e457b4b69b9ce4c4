"""A large region without its long hauls. Its plans are plans of the whole region, but its bounds prove nothing."""

from dataclasses import replace

import numpy as np

from milpwaste.models.network.arrays.region import HaulArrays, Region

MANY_HAULS = 200_000
"""With fewer, the search is quick enough on all of them."""
NEAREST = 25
"""For each supply, and each technology that takes it."""


def with_near_hauls(region: Region) -> Region:
    hauls = region.hauls
    if len(hauls.cost) < MANY_HAULS:
        return region
    names, technology = np.unique([name[1] for name in region.intakes.names], return_inverse=True)
    group = hauls.supply * len(names) + technology[hauls.intake]
    order = np.lexsort((hauls.cost, group))
    rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    kept = np.sort(order[rank < NEAREST])
    first = np.searchsorted(kept, hauls.first)
    near = HaulArrays(hauls.supply[kept], hauls.intake[kept], first, hauls.cost[kept], hauls.emissions[kept])
    return replace(region, hauls=near)
