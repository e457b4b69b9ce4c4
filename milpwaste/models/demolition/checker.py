"""The price of a demolition plan, and the rules that it must keep."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from statistics import NormalDist

import numpy as np

from milpwaste.core.arrays import Flags, Floats, flagged
from milpwaste.core.checking.audit import Audit, Hauls
from milpwaste.core.checking.verdict import Verdict, Violation
from milpwaste.core.plan import Plan
from milpwaste.core.schema import Leg
from milpwaste.core.tolerance import COST_ROUNDING, exceeds
from milpwaste.core.wording import figure
from milpwaste.models.demolition.instance import Demolition
from milpwaste.models.demolition.rerouting import HaulierSaving, on_each_route, savings
from milpwaste.models.demolition.tables import LEG_NAMES, MATERIALS, TO_CENTRE, TO_DEPOT, TO_PROJECT

MOST_CYCLES = 50
"""One cycle that saves on transport is enough to refuse a plan. The message adds up at most this many."""


def check(instance: Demolition, plan: Plan) -> Verdict:
    audit = Audit(instance, plan)
    is_open = audit.opened(instance.centres)
    audit.opened(instance.depots)  # a plan may list them, though all are in use anyway
    # The leg tells the material, and a typed plan that names none says "waste".
    hauls = {leg: audit.hauls(leg, {material, "waste"}) for leg, material in MATERIALS.items()}
    rates, demand = _rates(instance), _demand(instance)
    for leg, rate in rates.items():
        audit.charge("transport", rate * hauls[leg].work)
        _check_routes(audit, hauls[leg], instance.data.number("route_limit"))
    _check_projects(audit, instance, hauls, demand)
    _check_facilities(audit, instance, hauls, is_open)

    verdict = audit.verdict()
    paid = verdict.costs["transport"]
    # Only flows that the haulier could choose are worth comparing with its best.
    if not verdict.lenient().feasible or paid == 0:
        return verdict
    detours = _detours(paid, savings(instance, is_open, hauls, rates, demand))
    return replace(verdict, violations=(*verdict.violations, *detours))


def _rates(instance: Demolition) -> dict[Leg, float]:
    data, table = instance.data, instance.data["transport"]
    expected = dict(
        zip(table.texts("leg"), (table.numbers("low") + table.numbers("high")) / 4 + table.numbers("mean") / 2)
    )
    rates = (
        instance.rates if data.setting("simulation_draws") else {leg: expected[name] for leg, name in LEG_NAMES.items()}
    )
    return {leg: data.number("transport_cost") * rate for leg, rate in rates.items()}


def _demand(instance: Demolition) -> Floats:
    data, table = instance.data, instance.data["projects"]
    if data.setting("simulation_draws"):
        return instance.demand
    peak = table.numbers("demand_mean") + NormalDist().inv_cdf(data.number("probability")) * table.numbers("demand_sd")
    low = table.numbers("demand_low")
    return np.maximum(0.0, low + data.number("possibility") * (peak - low))


def _check_routes(audit: Audit, hauls: Hauls, limit: float) -> None:
    moved = on_each_route(hauls)
    for origin, end in np.argwhere(exceeds(moved, np.array(limit))):
        route = f"from {hauls.origin_ids[origin]} to {hauls.destination_ids[end]}"
        message = f"{figure(moved[origin, end])} moves {route}, but route_limit is {figure(limit)}."
        audit.breach("route_limit", message, moved[origin, end], limit)


def _check_projects(audit: Audit, instance: Demolition, hauls: Mapping[Leg, Hauls], demand: Floats) -> None:
    ids, waste = instance.project_ids, instance.waste
    sent, delivered = hauls[TO_DEPOT].sent, hauls[TO_PROJECT].received
    for at in flagged(exceeds(sent, waste)):
        message = f"{ids[at]} sends {figure(sent[at])} of waste, but has {figure(waste[at])}."
        audit.breach("waste", message, sent[at], waste[at])
    for at in flagged(exceeds(demand, delivered)):
        message = f"{ids[at]} receives {figure(delivered[at])} of material, but needs {figure(demand[at])}."
        audit.breach("demand", message, delivered[at], demand[at])


def _check_facilities(audit: Audit, instance: Demolition, hauls: Mapping[Leg, Hauls], is_open: Flags) -> None:
    data, depots, centres = instance.data, instance.depots, instance.centres
    at_depots, at_centres = hauls[TO_DEPOT].received, hauls[TO_CENTRE].received
    audit.within_capacity(depots, at_depots)
    audit.charge("operating", float(depots.unit_cost @ at_depots))
    audit.balance("depot_balance", depots.ids, hauls[TO_CENTRE].sent, (1 - data.number("depot_loss")) * at_depots)
    audit.operate(centres, is_open, at_centres)
    audit.balance("centre_balance", centres.ids, hauls[TO_PROJECT].sent, (1 + data.number("centre_gain")) * at_centres)
    audit.count("max_centres", centres, is_open)
    if not is_open.any():
        audit.breach("at_least_one", "No centre is open, but at least one must be.", 0, 1)


def _detours(paid: float, cycles: Iterator[HaulierSaving]) -> Iterator[Violation]:
    found = list(islice(cycles, MOST_CYCLES))
    saved = sum(saving.money for saving in found)
    if saved > COST_ROUNDING * paid:
        least = max(paid - saved, 0.0)
        message = f"Transport costs {figure(paid)}, but with these centres the haulier could do it for {figure(least)}."
        yield Violation("follower", message, paid, least)
    elif not all(saving.is_rounding for saving in found):  # no totals: so close, they would be excused as rounding
        yield Violation("follower", f"With these centres the haulier would take other routes, to save {figure(saved)}.")
