"""The checker's own linear program: how cheaply the haulier could serve a plan's centres."""

from collections.abc import Mapping

import numpy as np

from milpwaste.problems.arrays import Flags, Floats
from milpwaste.problems.audit import Hauls
from milpwaste.problems.demolition.instance import Demolition
from milpwaste.problems.demolition.schema import TO_CENTRE, TO_DEPOT, TO_PROJECT
from milpwaste.problems.schema import Leg


def on_each_route(hauls: Hauls) -> Floats:
    """By origin and destination. A plan may list a route more than once."""
    moved = np.zeros((len(hauls.origin_ids), len(hauls.destination_ids)))
    np.add.at(moved, (hauls.origin, hauls.destination), hauls.amount)
    return moved


def least_transport(
    instance: Demolition, is_open: Flags, hauls: Mapping[Leg, Hauls], rates: Mapping[Leg, float], demand: Floats
) -> float | None:
    """For a plan that keeps every other rule and pays for some transport. None if the program is not solved."""
    from scipy import optimize, sparse  # slow to import, and reading an instance does not need it

    data, centres = instance.data, instance.centres
    usable = {leg: np.isfinite(instance.distances[leg]) for leg in hauls}
    usable[TO_CENTRE] &= is_open
    usable[TO_PROJECT] &= is_open[:, None]
    cost = np.concatenate([rates[leg] * instance.distances[leg][usable[leg]] for leg in hauls])
    planned = np.concatenate([on_each_route(hauls[leg])[usable[leg]] for leg in hauls])

    leaving, arriving, first = {}, {}, 0
    for leg in hauls:
        ends = np.nonzero(usable[leg])
        columns = first + np.arange(len(ends[0]))
        leaving[leg], arriving[leg] = (
            sparse.csr_array((np.ones(len(columns)), (places, columns)), shape=(count, len(cost)))
            for places, count in zip(ends, usable[leg].shape)
        )
        first += len(columns)

    sums, limits = zip(
        (leaving[TO_DEPOT], instance.waste),
        (arriving[TO_DEPOT], instance.depots.capacity),
        (arriving[TO_CENTRE], centres.capacity),
        (-arriving[TO_CENTRE], -centres.minimum * is_open),
        (-arriving[TO_PROJECT], -demand),
    )
    limited = sparse.vstack(sums, format="csr")
    balances = sparse.vstack(
        [
            (1 - data.number("depot_loss")) * arriving[TO_DEPOT] - leaving[TO_CENTRE],
            (1 + data.number("centre_gain")) * arriving[TO_CENTRE] - leaving[TO_PROJECT],
        ]
    )
    # The haulier is allowed the plan's own rounding, so the program always has a solution.
    limit = np.maximum(np.concatenate(limits), limited @ planned)
    most = np.maximum(data.number("route_limit"), planned)
    # The solver's tolerances are absolute, so the plan's mean flow and mean rate each count as 1,000.
    mass, rate = planned[planned > 0].mean() / 1e3, cost @ planned / planned.sum() / 1e3
    finite = np.isfinite(limit)
    found = optimize.linprog(
        cost / rate,
        A_ub=limited[finite],
        b_ub=limit[finite] / mass,
        A_eq=balances,
        b_eq=balances @ planned / mass,
        bounds=np.column_stack([np.zeros_like(most), most / mass]),
    )
    return float(found.fun * mass * rate) if found.success else None
