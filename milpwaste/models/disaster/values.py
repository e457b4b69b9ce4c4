"""From a plan to the variables' values, and back."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.plan import Opening, Plan
from milpwaste.core.schema import Leg
from milpwaste.models.disaster import Disaster, tables
from milpwaste.models.disaster.arrays.routing import DebrisRouting, plan_of
from milpwaste.solvers.pyomo.parts import Values

FLOWS = {
    tables.TREATMENT: "treatment",
    tables.COLLECTION_RESIDUE: "collection_residue",
    tables.COLLECTION_SALE: "collection_sale",
    tables.PROCESSING_RESIDUE: "processing_residue",
    tables.PROCESSING_SALE: "processing_sale",
}
"""The variable of each leg that carries amounts."""
ASSIGNMENTS = {tables.ON_SITE: "on_site", tables.OFF_SITE: "off_site"}
OPENINGS = {
    "collection_sites": "open_collection",
    "processing_sites": "open_processing",
    "processing_options": "install",
    "landfills": "open_landfill",
}


def encode(instance: Disaster, plan: Plan) -> Values:
    values: Values = defaultdict(lambda: defaultdict(float))
    for site in plan.openings:
        values[OPENINGS[site.table]][site.id if site.option is None else (site.id, site.option)] = 1.0
    for flow in (flow for flow in plan.movements if flow.amount):
        leg = flow.from_table, flow.to_table
        route = (flow.origin, flow.destination, *([flow.material] if leg == tables.TREATMENT else []))
        if leg in ASSIGNMENTS:
            values[ASSIGNMENTS[leg]][route] = 1.0
            values["collected" if leg == tables.ON_SITE else "direct"][flow.destination] += flow.amount
            continue
        values[FLOWS[leg]][route] += flow.amount
        if leg != tables.PROCESSING_RESIDUE:
            values[f"{FLOWS[leg]}_route"][route] = 1.0
        if leg == tables.TREATMENT:
            values["processed"][route[1:]] += flow.amount
        elif flow.to_table == "landfills":
            values["buried"][flow.destination] += flow.amount
    for name, direct in values["direct"].items():
        values["takes_direct"][name] = 1.0
        for technology, share in zip(instance.technologies.ids, instance.technologies.share.tolist()):
            values["processed"][name, technology] += share * direct
    return values


def decode(instance: Disaster, values: Values) -> Plan:
    """The amounts are worked out anew from the routes chosen, so the solver's rounding is not in them."""

    def grid(leg: Leg, name: str, *technology: str) -> Floats:
        origins, ends = ({id_: at for at, id_ in enumerate(instance.data[table].texts("id"))} for table in leg)
        found = np.zeros((len(origins), len(ends)))
        for route, value in values.get(name, {}).items():
            if route[2:] == technology:
                found[origins[route[0]], ends[route[1]]] = value
        return found

    def chosen(leg: Leg, *technology: str) -> Ints:
        return np.asarray(grid(leg, f"{FLOWS[leg]}_route", *technology).argmax(axis=1))

    is_open = np.array([name in values.get("open_landfill", {}) for name in instance.landfills.ids])
    routing = DebrisRouting(
        intake=np.hstack([grid(leg, name) for leg, name in ASSIGNMENTS.items()]).argmax(axis=1),
        treatment=np.array([chosen(tables.TREATMENT, name) for name in instance.technologies.ids[1:]]),
        collection_landfill=chosen(tables.COLLECTION_RESIDUE),
        collection_market=chosen(tables.COLLECTION_SALE),
        processing_market=chosen(tables.PROCESSING_SALE),
        processing_residue=grid(tables.PROCESSING_RESIDUE, "processing_residue") * is_open,
    )
    opened = (
        Opening(table, key) if isinstance(key, str) else Opening(table, *key)
        for table, name in OPENINGS.items()
        for key in values.get(name, {})
    )
    return replace(plan_of(instance, routing), openings=tuple(opened))
