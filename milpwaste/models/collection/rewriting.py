"""A collection study as the tables of a network study, with the same optimum."""

import math

import numpy as np

from milpwaste.core.catalogue import Rewritten
from milpwaste.modelling.rewriting import Rewriting
from milpwaste.models.collection.instance import Collection
from milpwaste.models.collection.tables import LEG

TECHNOLOGY = "collection"


def as_network(instance: Collection) -> Rewritten:
    if "assignment_costs" in instance.data.tables:
        new = _priced_outright(instance)
    else:
        new = Rewriting(instance.data, "network", ["sites"])
    new.settings["single_source"] = instance.single_source
    new.tables["processes"] = [{"technology": TECHNOLOGY, "material": "waste"}]
    new.add_plants(instance.data["sites"], [TECHNOLOGY] * len(instance.sites))
    limits = {"minimum": instance.min_sites or math.inf, "maximum": instance.max_sites}
    new.tables["targets"] = [{"measure": "plants", side: count} for side, count in limits.items() if count < math.inf]
    return new.finished()


def _priced_outright(instance: Collection) -> Rewriting:
    """A haul's cost for each unit stands in for its distance. A route over `max_distance` is left out."""
    unit_costs = instance.haul_cost / np.where(instance.amount > 0, instance.amount, 1.0)[:, None]
    new = Rewriting(instance.data, "network", ["sites"], {LEG: unit_costs})
    new.settings |= {"transport_cost": 1, "max_distance": None}
    new.notes.append(
        "The table assignment_costs has become the table distances. Each distance is now the cost of hauling one "
        "unit, not a length, and transport_cost is 1."
    )
    return new
