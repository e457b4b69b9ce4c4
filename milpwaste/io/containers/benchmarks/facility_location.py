"""The layouts of capacitated facility location, with one tier of facilities or with two."""

import numpy as np

from milpwaste.core.arrays import Ints, flagged
from milpwaste.core.schema import mass
from milpwaste.io.containers.benchmarks.layout import Draft, Layout

_COUNTS = ("sites", "sources")
ONE_CAPACITY = mass("capacity", "Of every site.")


def _holmberg(draft: Draft, sites: Ints, amounts: Ints, costs: Ints) -> None:
    _one_tier(draft, amounts[0], sites[:, 0], sites[:, 1], costs.T)


def _orlib(draft: Draft, sites: Ints, sources: Ints) -> None:
    _one_tier(draft, sources[:, 0], sites[:, 0], sites[:, 1], sources[:, 1:])
    draft.settings["single_source"] = False


def _avella_boccia(draft: Draft, amounts: Ints, capacities: Ints, fixed_costs: Ints, costs: Ints) -> None:
    _one_tier(draft, amounts[0], capacities[0], fixed_costs[0], costs.T, are_for_a_unit=True)


def _one_tier(
    draft: Draft, amounts: Ints, capacities: Ints, fixed_costs: Ints, costs: Ints, are_for_a_unit: bool = False
) -> None:
    stream = draft.stream
    draft.add_places("sites", capacities, capacity=draft.capacities(capacities), fixed_cost=stream.read(fixed_costs))
    amount, cost = stream.read(amounts), stream.read(costs)
    if are_for_a_unit:
        cost *= amount[:, None]
    draft.add_places("sources", amounts, amount=amount)
    draft.add_costs(costs, cost)
    draft.settings["single_source"] = True
    for source in flagged((amount == 0) & (cost.min(axis=1) > 0))[:1]:
        stream.findings.warnings.append(
            f"{stream.where(amounts[source])}: a source with an amount of 0 needs no site, so its costs are not paid."
        )


def _fernandes(draft: Draft, amounts: Ints, plants: Ints, second_leg: Ints, depots: Ints, first_leg: Ints) -> None:
    """The set moves goods from plants through depots to customers. Waste goes the other way, at the same cost."""
    read = draft.stream.read
    draft.add_places("sources", amounts[0], amount=read(amounts[0]))
    for table, prefix, tier in (("transfer_stations", "T", depots), ("landfills", "L", plants)):
        draft.add_places(table, tier[:, 0], prefix, capacity=read(tier[:, 0]), fixed_cost=read(tier[:, 1]))
    first, second = draft.routes("sources", "transfer_stations"), draft.routes("transfer_stations", "landfills")
    costs = np.concatenate([first_leg.T.ravel(), second_leg.T.ravel()])
    draft.add("distances", costs, {"from": first[0] + second[0], "to": first[1] + second[1], "distance": read(costs)})


HOLMBERG = Layout("collection", _COUNTS, lambda m, n: [(m, 2), (1, n), (m, n)], _holmberg, (ONE_CAPACITY,))
ORLIB = Layout("collection", _COUNTS, lambda m, n: [(m, 2), (n, 1 + m)], _orlib, (ONE_CAPACITY,))
AVELLA_BOCCIA = Layout(
    "collection", _COUNTS, lambda m, n: [(1, n), (1, m), (1, m), (m, n)], _avella_boccia, (ONE_CAPACITY,)
)
FERNANDES = Layout(
    "municipal",
    ("landfills", "transfer stations", "sources"),
    lambda i, j, k: [(1, k), (i, 2), (i, j), (j, 2), (j, k)],
    _fernandes,
)
