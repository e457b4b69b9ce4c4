"""From random keys to an allocation: select the sites, then allocate greedily in three stages.

With I zones, J collection sites, K processing sites and L landfills, the keys are: 3 for the numbers of sites;
J + K + L that select the sites; and I, J and J + K that order the origins in the three stages.
"""

from milpwaste.algorithms.kernels import lean_kernel
from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.disaster.published.decoder_arrays import END, DebrisAllocation, RandomKeyArrays

INFEASIBLE = 1e100
"""Keys that give no plan cost a multiple of this, which is smaller the further their decoding got."""


@lean_kernel
def price_rows(arrays: RandomKeyArrays, rows: Floats, work: DebrisAllocation, costs: Floats) -> None:
    for row in range(len(rows)):
        costs[row] = decode(arrays, rows[row], arrays.capacity, work)


@lean_kernel
def decode(arrays: RandomKeyArrays, keys: Floats, capacity: Floats, work: DebrisAllocation) -> float:
    """Fills `work`, and returns the cost."""
    work.load[:] = 0.0
    for tier in range(3):
        _select(arrays, keys, tier, work)
    second = 3 + arrays.tiers[3] + len(arrays.amount)
    third = second + arrays.tiers[1]
    intake, left = _sort_debris(arrays, keys[3 + arrays.tiers[3] : second], capacity, work)
    if left > 0:
        return INFEASIBLE * (4 + left)
    treatment, left = _treat(arrays, keys[second:third], capacity, work)
    if left > 0:
        return INFEASIBLE * (3 + left)
    burial, left = _bury(arrays, keys[third:], capacity, work)
    if left > 0:
        return INFEASIBLE * (2 + left)
    facilities, left = _run_facilities(arrays, work)
    return INFEASIBLE * (1 + left) if left > 0 else intake + treatment + burial + facilities


@lean_kernel
def ascending(keys: Floats, order: Ints, buckets: Ints) -> None:
    """A stable bucket sort of keys in [0, 1]. Sorting the zones by comparison would be most of a decoding's time."""
    spread = 2 * len(keys)
    buckets[: spread + 2] = 0
    for key in keys:
        buckets[int(key * spread) + 1] += 1
    for bucket in range(spread):
        buckets[bucket + 1] += buckets[bucket]
    for item in range(len(keys)):
        bucket = int(keys[item] * spread)
        order[buckets[bucket]] = item
        buckets[bucket] += 1
    for done in range(1, len(keys)):
        item, place = order[done], done
        while place > 0 and keys[order[place - 1]] > keys[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item


@lean_kernel
def _select(arrays: RandomKeyArrays, keys: Floats, tier: int, work: DebrisAllocation) -> None:
    first, last, most = arrays.tiers[tier], arrays.tiers[tier + 1], arrays.most_open[tier]
    wanted = min(int(keys[tier] * (most + 1)), most)
    for site in range(first, last):
        work.selected[site] = arrays.must_open[site]
        wanted -= arrays.must_open[site]
    ascending(keys[3 + first : 3 + last], work.order, work.buckets)
    for turn in range(last - first):
        site = first + work.order[turn]
        if wanted > 0 and arrays.may_open[site] and not work.selected[site]:
            work.selected[site] = True
            wanted -= 1


@lean_kernel
def _fits(load: float, capacity: float) -> bool:
    return load <= capacity * (1 + SUM_ROUNDING)


@lean_kernel
def _sort_debris(
    arrays: RandomKeyArrays, keys: Floats, capacity: Floats, work: DebrisAllocation
) -> tuple[float, float]:
    """Each stage returns the cost of its hauls, and the share of its origins that were left if it got stuck."""
    collection, processing = arrays.tiers[1], arrays.tiers[2] - arrays.tiers[1]
    load, share, cost = work.load, arrays.share, 0.0
    ascending(keys, work.order, work.buckets)
    for turn in range(len(keys)):
        zone = work.order[turn]
        amount = arrays.amount[zone]
        if amount == 0:
            continue
        site = sorting = END
        for rank in range(arrays.intake_ranking.shape[1]):
            site = arrays.intake_ranking[zone, rank]
            if site == END:
                return cost, 1 - turn / len(keys)
            if not (work.selected[site] and _fits(load[site] + amount, capacity[site])):
                continue
            if site < collection:
                break
            sorting, kind = arrays.tiers[3] + site - collection, 0
            while kind < len(share):
                option = sorting + kind * processing
                if not _fits(load[option] + share[kind] * amount, capacity[option]):
                    break
                kind += 1
            if kind == len(share):
                break
        work.intake[zone] = site
        load[site] += amount
        cost += amount * arrays.intake_rate[zone, site]
        if site >= collection:
            for kind in range(len(share)):
                load[sorting + kind * processing] += share[kind] * amount
    return cost, 0.0


@lean_kernel
def _treat(arrays: RandomKeyArrays, keys: Floats, capacity: Floats, work: DebrisAllocation) -> tuple[float, float]:
    collection, processing = arrays.tiers[1], arrays.tiers[2] - arrays.tiers[1]
    load, cost = work.load, 0.0
    ascending(keys, work.order, work.buckets)
    for turn in range(collection):
        origin = work.order[turn]
        for kind in range(1, len(arrays.share)):
            amount = arrays.share[kind] * load[origin]
            if amount == 0:
                continue
            for rank in range(processing + 1):
                site = arrays.treatment_ranking[kind, origin, rank]
                if site == END:
                    return cost, 1 - turn / collection
                option = arrays.tiers[3] + kind * processing + site
                if work.selected[collection + site] and _fits(load[option] + amount, capacity[option]):
                    work.treatment[kind, origin] = site
                    load[option] += amount
                    load[collection + site] += amount
                    cost += amount * arrays.treatment_rate[kind, origin, site]
                    break
    return cost, 0.0


@lean_kernel
def _bury(arrays: RandomKeyArrays, keys: Floats, capacity: Floats, work: DebrisAllocation) -> tuple[float, float]:
    collection, load, cost = arrays.tiers[1], work.load, 0.0
    work.processing_residue[:] = 0.0
    ascending(keys, work.order, work.buckets)
    for turn in range(len(keys)):
        origin = work.order[turn]
        left, rank = _residue(arrays, load, origin), 0
        while left > 0:
            landfill = arrays.burial_ranking[origin, rank]
            if landfill == END:
                return cost, 1 - turn / len(keys)
            rank, site = rank + 1, arrays.tiers[2] + landfill
            if not work.selected[site]:
                continue
            if _fits(load[site] + left, capacity[site]):
                amount = left
            elif origin >= collection and load[site] < capacity[site] * (1 - SUM_ROUNDING):
                amount = capacity[site] - load[site]
            else:
                continue
            if origin < collection:
                work.collection_landfill[origin] = landfill
            else:
                work.processing_residue[origin - collection, landfill] = amount
            load[site] += amount
            left -= amount
            cost += amount * arrays.burial_rate[origin, landfill]
    return cost, 0.0


@lean_kernel
def _residue(arrays: RandomKeyArrays, load: Floats, site: int) -> float:
    collection, processing = arrays.tiers[1], arrays.tiers[2] - arrays.tiers[1]
    if site < collection:
        return float(arrays.residue[0] * load[site])
    total = 0.0
    for kind in range(len(arrays.share)):
        total += arrays.residue[kind] * load[arrays.tiers[3] + kind * processing + site - collection]
    return total


@lean_kernel
def _run_facilities(arrays: RandomKeyArrays, work: DebrisAllocation) -> tuple[float, float]:
    """Their cost, and how far they are under their minimums, from 0 to 1."""
    cost = short = 0.0
    for facility in range(len(work.load)):
        load, minimum = work.load[facility], arrays.minimum[facility]
        if load > 0 or arrays.must_open[facility]:
            cost += arrays.fixed_cost[facility] + arrays.unit_cost[facility] * load
            if load < minimum * (1 - SUM_ROUNDING):
                short += 1 - load / minimum
    return cost, short / len(work.load)
