"""Demolition: the leader's relaxation. formulations/demolition.md has the mathematics."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from milpwaste.core.arrays import Floats
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.network import DemolitionNetwork, network_of
from milpwaste.models.demolition.tables import MATERIALS, TO_CENTRE, TO_DEPOT, TO_PROJECT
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

VARIABLES = {TO_DEPOT: "to_depot", TO_CENTRE: "to_centre", TO_PROJECT: "to_project"}
ORIGIN, DESTINATION = 0, 1
"""The two ends of a route, as positions in its index."""

CAVEAT = (
    "This MILP is the leader's relaxation of a bi-level model: it lets the leader route the trucks. Its optimum is "
    "the result's single_level_cost, and may be below the cost of any plan. milpwaste's solve adds the follower."
)


def build(instance: Demolition) -> Model:
    network = network_of(instance)
    model = pyo.ConcreteModel("demolition")
    model.projects = pyo.Set(initialize=instance.project_ids)
    model.depots = pyo.Set(initialize=instance.depots.ids)
    model.centres = pyo.Set(initialize=instance.centres.ids)
    model.open = opening_variables(instance.centres)

    transport, handling = [], []
    for leg, routes in network.routes.items():
        pairs = pyo.Set(initialize=routes.pairs, dimen=2)
        model.add_component(f"routes_{VARIABLES[leg]}", pairs)
        flow = pyo.Var(pairs, bounds={pair: (0, most) for pair, most in zip(routes.pairs, routes.most.tolist())})
        model.add_component(VARIABLES[leg], flow)
        transport += [cost * flow[pair] for pair, cost in zip(routes.pairs, routes.haul_cost.tolist())]
        handling += [cost * flow[pair] for pair, cost in zip(routes.pairs, routes.handling_cost.tolist()) if cost]
    fixed = total(
        cost * model.open[centre] for centre, cost in _by_id(model.centres, instance.centres.fixed_cost).items()
    )
    model.transport = pyo.Expression(expr=total(transport))
    model.cost = pyo.Objective(expr=fixed + model.transport + total(handling))

    _serve_projects(model, instance)
    _run_depots(model, instance)
    _run_centres(model, instance, network)
    model.at_least_one = pyo.Constraint(expr=total(model.open.values()) >= 1)
    if instance.max_centres < math.inf:
        model.max_centres = pyo.Constraint(expr=total(model.open.values()) <= instance.max_centres)
    return model


def _by_id(places: Any, numbers: Floats) -> dict[str, float]:
    return dict(zip(places, numbers.tolist()))


def _flow_by_place(flow: Any, places: Any, end: int) -> Any:
    """For each place, the flow on the routes that have that end there."""
    routes = grouped(flow, lambda route: route[end])
    return pyo.Expression(places, rule=lambda _, place: total(flow[route] for route in routes[place]))


def _may_exceed(flow: Any, end: int, limits: dict[str, float]) -> list[str]:
    """The places whose routes could exceed their limit. The other limits would only put huge numbers in the model."""
    routes = grouped(flow, lambda route: route[end])
    return [place for place, limit in limits.items() if limit < sum(flow[route].ub for route in routes[place])]


def _serve_projects(model: Model, instance: Demolition) -> None:
    demand, waste = _by_id(model.projects, instance.demand), _by_id(model.projects, instance.waste)
    model.sent = _flow_by_place(model.to_depot, model.projects, ORIGIN)
    model.delivered = _flow_by_place(model.to_project, model.projects, DESTINATION)
    model.demand = pyo.Constraint(
        [project for project in model.projects if demand[project] > 0],
        rule=lambda _, project: model.delivered[project] >= demand[project],
    )
    model.waste = pyo.Constraint(
        _may_exceed(model.to_depot, ORIGIN, waste), rule=lambda _, project: model.sent[project] <= waste[project]
    )


def _run_depots(model: Model, instance: Demolition) -> None:
    capacity = _by_id(model.depots, instance.depots.capacity)
    model.depot_in = _flow_by_place(model.to_depot, model.depots, DESTINATION)
    model.depot_out = _flow_by_place(model.to_centre, model.depots, ORIGIN)
    model.depot_capacity = pyo.Constraint(
        _may_exceed(model.to_depot, DESTINATION, capacity),
        rule=lambda _, depot: model.depot_in[depot] <= capacity[depot],
    )
    model.depot_balance = pyo.Constraint(
        model.depots, rule=lambda _, depot: model.depot_out[depot] - instance.depot_yield * model.depot_in[depot] == 0
    )


def _run_centres(model: Model, instance: Demolition, network: DemolitionNetwork) -> None:
    room, minimum = _by_id(model.centres, network.centre_room), _by_id(model.centres, instance.centres.minimum)
    model.centre_in = _flow_by_place(model.to_centre, model.centres, DESTINATION)
    model.centre_out = _flow_by_place(model.to_project, model.centres, ORIGIN)
    model.centre_capacity = pyo.Constraint(
        model.centres, rule=lambda _, centre: model.centre_in[centre] <= room[centre] * model.open[centre]
    )
    model.minimum = pyo.Constraint(
        [centre for centre in model.centres if minimum[centre] > 0],
        rule=lambda _, centre: model.centre_in[centre] >= minimum[centre] * model.open[centre],
    )
    model.centre_balance = pyo.Constraint(
        model.centres,
        rule=lambda _, centre: model.centre_out[centre] - instance.centre_yield * model.centre_in[centre] == 0,
    )
    model.only_if_open = pyo.Constraint(
        model.routes_to_project,
        rule=lambda _, *route: model.to_project[route] <= model.to_project[route].ub * model.open[route[ORIGIN]],
    )


def encode(instance: Demolition, plan: Plan) -> Values:
    values: Values = {name: defaultdict(float) for name in VARIABLES.values()}
    for flow in plan.movements:
        if flow.amount:
            values[VARIABLES[flow.from_table, flow.to_table]][flow.origin, flow.destination] += flow.amount
    return {**values, "open": {site.id: 1.0 for site in plan.openings if site.table == "centres"}}


def decode(instance: Demolition, values: Values) -> Plan:
    flows = (
        Flow(leg[0], origin, leg[1], destination, MATERIALS[leg], amount)
        for leg, name in VARIABLES.items()
        for (origin, destination), amount in values[name].items()
    )
    return Plan.of((Opening("centres", centre) for centre in values["open"]), flows)


def haul_costs(network: DemolitionNetwork, variables: list[tuple[str, Any]]) -> Floats:
    """What the follower pays for a unit of each of these variables."""
    costs = {
        (VARIABLES[leg], pair): cost
        for leg, routes in network.routes.items()
        for pair, cost in zip(routes.pairs, routes.haul_cost.tolist())
    }
    return np.array([costs.get(variable, 0.0) for variable in variables], dtype=np.float64)


def facility_terms(instance: Demolition, model: Model) -> Iterator[FacilityTerms]:
    yield from terms_of(instance.depots, None, model.depot_in)
    yield from terms_of(instance.centres, model.open, model.centre_in)


FORMULATION = Formulation(build, encode, decode, facility_terms, CAVEAT)
