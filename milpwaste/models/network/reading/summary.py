"""The chain in short, so that a planner can see whether it was read as meant."""

import math
from typing import TYPE_CHECKING, Any

from milpwaste.core.sheets import Field, Sheet
from milpwaste.core.wording import listing
from milpwaste.models.network.reading.chain import TechnologyChain
from milpwaste.models.network.reading.circles import is_allowed
from milpwaste.models.network.tables import SOURCES

if TYPE_CHECKING:
    from milpwaste.models.network.instance import Network


def summary(instance: "Network") -> list[Sheet]:
    chain = TechnologyChain(instance.data)
    return [_amounts(instance), _technologies(instance, chain), _hauls(instance, chain)]


def _amounts(instance: "Network") -> Sheet:
    chances = [future.probability for future in instance.futures]
    fields = {"material": Field("Material")}
    fields |= {f"amount {period.id}".strip(): Field(period.id or "Amount", 0) for period in instance.periods}
    rows = (
        dict(zip(fields, (material, *(amount.sum(axis=2) @ chances).tolist())))
        for material, amount in instance.amounts.items()
    )
    mean = ", as the mean over the scenarios" * (len(chances) > 1)
    return Sheet.of("Amounts", fields, rows, f"What all sources give in a year{mean}.")


def _technologies(instance: "Network", chain: TechnologyChain) -> Sheet:
    def row(technology: str) -> dict[str, Any]:
        largest = [
            max((plant.capacity for plant in instance.sizes[site, technology] if plant.status != "closed"), default=0)
            for site in chain.sites.get(technology, ())
        ]
        room = math.fsum(largest)
        cells = (technology, ", ".join(chain.accepts[technology]), len(largest))
        return dict(zip(fields, (*cells, room if room < math.inf else "unlimited")))

    fields = {
        "technology": Field("Technology"),
        "accepts": Field("Accepts"),
        "sites": Field("Sites", 0),
        "capacity": Field("Capacity", 0),
    }
    note = "Capacity is for a year, with the largest size at each site."
    if sunk := [plant.name for plant in instance.plants if plant.status == "existing" and plant.build_cost]:
        note += f" A plant that exists is not built, so the build_cost of {listing(sunk, 3)} is not paid."
    return Sheet.of("Technologies", fields, map(row, chain.accepts), note)


def _hauls(instance: "Network", chain: TechnologyChain) -> Sheet:
    receivers: dict[tuple[str, str], list[str]] = {
        sent: [] for sent in (*((SOURCES, material) for material in chain.arising), *chain.made)
    }
    for link in chain.links:
        if is_allowed(link, instance.haul_rules, chain):
            receivers[link.sender, link.material].append(link.receiver)
    fields = {"from": Field("From"), "material": Field("Material"), "to": Field("May go to")}
    rows = (dict(zip(fields, (*sent, ", ".join(names) or "nowhere"))) for sent, names in receivers.items())
    return Sheet.of("Hauls", fields, rows)
