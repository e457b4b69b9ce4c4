"""Collection: capacitated facility location. formulations/collection.md has the mathematics."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from milpwaste.core.arrays import Flags
from milpwaste.core.plan import Opening, Plan
from milpwaste.models.collection import Collection
from milpwaste.solvers.pyomo.parts import (
    FacilityTerms,
    Formulation,
    Model,
    Values,
    grouped,
    opening_variables,
    terms_of,
    total,
)

STRICT_ROUTES = 2500
"""On a larger model, strict tolerances slow the solver too much."""


def build(instance: Collection, routes: Flags | None = None) -> Model:
    """The MILP over `routes` (by source and site), or over all. Only a bound can justify leaving one out."""
    usable = instance.usable_routes() if routes is None else instance.usable_routes() & routes
    pairs = [(instance.source_ids[i], instance.sites.ids[j]) for i, j in np.argwhere(usable).tolist()]

    model = pyo.ConcreteModel("collection")
    model.sources = pyo.Set(initialize=[name for name, amount in zip(instance.source_ids, instance.amount) if amount])
    model.sites = pyo.Set(initialize=instance.sites.ids)
    model.routes = pyo.Set(initialize=pairs, dimen=2)
    model.open = opening_variables(instance.sites)
    model.assign = pyo.Var(model.routes, domain=pyo.Binary if instance.single_source else pyo.UnitInterval)

    fixed = total(cost * model.open[site] for site, cost in zip(model.sites, instance.sites.fixed_cost.tolist()))
    service = total(cost * model.assign[pair] for pair, cost in zip(pairs, instance.service_cost()[usable].tolist()))
    model.cost = pyo.Objective(expr=fixed + service)

    _collect_everything(model)
    _limit_loads(model, instance)
    if instance.max_sites < math.inf:
        model.max_sites = pyo.Constraint(expr=total(model.open.values()) <= instance.max_sites)
    if instance.min_sites:
        model.min_sites = pyo.Constraint(expr=total(model.open.values()) >= instance.min_sites)
    return model


def _collect_everything(model: Model) -> None:
    leaving = grouped(model.routes, lambda route: route[0])
    model.collected = pyo.Constraint(
        model.sources, rule=lambda _, source: total(model.assign[route] for route in leaving[source]) == 1
    )
    model.only_if_open = pyo.Constraint(
        model.routes, rule=lambda _, source, site: model.assign[source, site] <= model.open[site]
    )


def _limit_loads(model: Model, instance: Collection) -> None:
    arriving = grouped(model.routes, lambda route: route[1])
    amount = dict(zip(instance.source_ids, instance.amount.tolist()))
    capacity = dict(zip(model.sites, instance.sites.capacity.tolist()))
    minimum = dict(zip(model.sites, instance.sites.minimum.tolist()))

    def received(_: Model, site: str) -> Any:
        return total(amount[source] * model.assign[source, site] for source, _ in arriving[site])

    # A capacity that cannot be reached would only put a huge coefficient in the model.
    limited = [site for site in model.sites if capacity[site] < sum(amount[source] for source, _ in arriving[site])]
    model.received = pyo.Expression(model.sites, rule=received)
    model.capacity = pyo.Constraint(
        limited, rule=lambda _, site: model.received[site] <= capacity[site] * model.open[site]
    )
    model.minimum = pyo.Constraint(
        [site for site in model.sites if minimum[site] > 0],
        rule=lambda _, site: model.received[site] >= minimum[site] * model.open[site],
    )


def encode(instance: Collection, plan: Plan) -> Values:
    amount = dict(zip(instance.source_ids, instance.amount.tolist()))
    assign: dict[tuple[str, str], float] = defaultdict(float)
    for flow in plan.movements:
        if flow.amount:
            assign[flow.origin, flow.destination] += flow.amount / amount[flow.origin]
    return {"open": {site.id: 1.0 for site in plan.openings}, "assign": assign}


def decode(instance: Collection, values: Values) -> Plan:
    sources = {name: position for position, name in enumerate(instance.source_ids)}
    # A solver's tolerance can let a tiny share into a closed site. That is not a flow.
    shares = {route: share for route, share in values["assign"].items() if route[1] in values["open"]}
    source = np.array([sources[name] for name, _ in shares], dtype=np.int64)
    site = np.array([instance.sites.index[name, None] for _, name in shares], dtype=np.int64)
    plan = instance.plan(source, site, np.array(list(shares.values())))
    return replace(plan, openings=tuple(Opening("sites", name) for name in values["open"]))


def facility_terms(instance: Collection, model: Model) -> Iterator[FacilityTerms]:
    return terms_of(instance.sites, model.open, model.received)


def _needs_strict_tolerances(instance: Collection) -> bool:
    """With split sources and a load just over a limit, HiGHS's usual tolerances can cut the optimum off."""
    return not instance.single_source and instance.route_count <= STRICT_ROUTES


FORMULATION = Formulation(build, encode, decode, facility_terms, needs_strict_tolerances=_needs_strict_tolerances)
