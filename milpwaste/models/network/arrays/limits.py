"""The targets and `max_emissions`, as rows over what a plan opens, builds, receives and emits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.records import Target


class LimitRows(NamedTuple):
    """Each row holds the sum of four products between `low` and `high`. Two axes are flattened into one."""

    low: Floats
    high: Floats
    opened: csr_array
    built: csr_array
    """Both over periods and plants."""
    received: csr_array
    """Over cases and intakes."""
    emitted: csr_array
    """Over cases: a year's emissions."""


class _Limit(NamedTuple):
    low: float
    high: float
    quantity: str
    """A field of `LimitRows`."""
    columns: Ints
    entries: Floats


def limit_rows(region: Region) -> LimitRows:
    cases, instance = region.cases, region.instance
    limits = [limit for target in instance.targets for limit in _of_target(region, target)]
    if (most := instance.data.number("max_emissions")) < math.inf:
        limits.append(_Limit(-math.inf, most, "emitted", np.arange(len(cases.years)), cases.years * cases.probability))

    def matrix(quantity: str, width: int) -> csr_array:
        parts = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
        for row, limit in enumerate(limits):
            if limit.quantity == quantity:
                parts.append((np.full(len(limit.columns), row), limit.columns, limit.entries))
        rows, columns, entries = (np.concatenate(each) for each in zip(*parts))
        return csr_array((entries, (rows, columns)), shape=(len(limits), width))

    return LimitRows(
        np.array([limit.low for limit in limits], dtype=np.float64),
        np.array([limit.high for limit in limits], dtype=np.float64),
        matrix("opened", region.plants.room.size),
        matrix("built", region.plants.room.size),
        matrix("received", region.intakes.most.size),
        matrix("emitted", len(cases.years)),
    )


def _of_target(region: Region, target: Target) -> Iterator[_Limit]:
    period = [each.id for each in region.instance.periods].index(target.period)
    counts = np.array(
        [target.site in (None, site) and name in (target.technologies or (name,)) for site, name in region.places],
        dtype=np.bool_,
    )
    if target.measure in ("plants", "investment"):
        plants = np.flatnonzero(counts[region.plants.place])
        is_count, columns = target.measure == "plants", period * len(region.plants.place) + plants
        entries = np.array([1.0 if is_count else region.plants.records[at].build_cost for at in plants])
        yield _Limit(target.minimum, target.maximum, "opened" if is_count else "built", columns, entries)
        return
    is_named = np.array([target.material in (None, name[2]) for name in region.intakes.names], dtype=np.bool_)
    intakes = np.flatnonzero(counts[region.intakes.place] & is_named)
    for case in np.flatnonzero(region.cases.period == period):
        whole = float(region.supplies.amount[case].sum()) if target.measure == "share" else 1.0
        if target.measure == "emissions":
            yield _Limit(target.minimum, target.maximum, "emitted", np.array([case]), np.ones(1))
        elif whole:  # a share of nothing keeps any target
            columns = case * len(is_named) + intakes
            yield _Limit(whole * target.minimum, whole * target.maximum, "received", columns, np.ones(len(intakes)))
