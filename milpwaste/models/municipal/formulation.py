"""Municipal: location and flows over five tiers. formulations/municipal.md has the mathematics."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import pyomo.core as pyo

from milpwaste.core.arrays import Floats
from milpwaste.core.instance import Facilities
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.network import STREAMS, MunicipalNetwork, network_of, plan_of
from milpwaste.solvers.pyomo.parts import (
    FacilityTerms,
    Formulation,
    Model,
    Values,
    facility_keys,
    for_each,
    grouped,
    opening_variables,
    terms_of,
    total,
)

TIERS = {
    "transfer_stations": ("station", ["waste"]),
    "treatment_options": ("treatment", ["treated"]),
    "recycling_centres": ("recycling", ["recyclables", "recovered"]),
    "landfills": ("landfill", ["garbage", "residue"]),
    "hazardous_landfills": ("hazardous_landfill", ["hazardous_residue"]),
}
"""By table: what its components are named after, and the variables that load it."""

SMALL_FLOW = 1e-4
"""A flow under this share of a facility's room gets a row of its own: a binary that is nearly 0 would let it in."""


def build(instance: Municipal) -> Model:
    network, model = network_of(instance), pyo.ConcreteModel("municipal")
    costs = []
    for name, routes in network.routes.items():
        bounds = {route: (0, most) for route, most in zip(routes.keys, routes.limit.tolist())}
        model.add_component(name, flow := pyo.Var(routes.keys, bounds=bounds))
        costs += [cost * flow[route] for route, cost in zip(routes.keys, routes.cost.tolist())]
    for tier in instance.tiers:
        costs += _add_tier(model, tier, network)
    model.cost = pyo.Objective(expr=total(costs))

    model.collected = _balance(model.waste, dict(zip(instance.source_ids, instance.amount.tolist())))
    _sort(model, instance)
    _treat(model, instance)
    model.residue_sent = _balance(model.residue, _shares(model.recycling_load, instance.residue_share))
    return model


def _add_tier(model: Model, tier: Facilities, network: MunicipalNetwork) -> list[Any]:
    """Its binaries, loads and limits. Returns the terms of its cost."""
    (noun, inflows), keys = TIERS[tier.table], facility_keys(tier)
    room, minimum = (dict(zip(keys, limit.tolist())) for limit in (network.room[tier.table], tier.minimum))
    model.add_component(f"{noun}_open", is_open := opening_variables(tier))
    model.add_component(f"{noun}_load", load := pyo.Var(keys, bounds={key: (0, room[key]) for key in keys}))

    arriving = defaultdict(list)
    small = {}
    for name in inflows:
        for route, flow in model.component(name).items():
            key = route[1:] if name == "treated" else route[1]
            arriving[key].append(flow)
            if flow.ub < SMALL_FLOW * room[key]:
                small[(name, *route)] = flow <= flow.ub * is_open[key]
    rules = {
        "received": {key: total(arriving[key]) == load[key] for key in keys},
        "capacity": {key: load[key] <= room[key] * is_open[key] for key in keys},
        "minimum": {key: load[key] >= minimum[key] * is_open[key] for key in keys if minimum[key]},
        "only_if_open": small,
    }
    for rule, rows in rules.items():
        model.add_component(f"{noun}_{rule}", _constraint(rows))
    prices = zip(keys, tier.fixed_cost.tolist(), tier.unit_cost.tolist())
    return [fixed * is_open[key] + unit * load[key] for key, fixed, unit in prices]


def _sort(model: Model, instance: Municipal) -> None:
    load = model.station_load
    hazardous = {
        (waste_type, station): amount
        for waste_type, share in zip(instance.waste_types, instance.hazardous_share)
        for station, amount in _shares(load, share).items()
    }
    model.hazardous_sent = _balance(model.hazardous, hazardous, lambda route: route[:2])
    model.recyclables_sent = _balance(model.recyclables, _shares(load, instance.recyclable_share))
    model.garbage_sent = _balance(model.garbage, _shares(load, instance.garbage_share))


def _treat(model: Model, instance: Municipal) -> None:
    kinds = {name: position for position, name in enumerate(instance.waste_types)}
    by_inlet, by_site = grouped(model.treated, lambda key: key[:2]), grouped(model.treated, lambda key: key[1])

    def output(share: Floats) -> dict[Any, Any]:
        return {
            site: total(
                float(share[kinds[key[0]], instance.options.index[key[1:]]]) * model.treated[key] for key in keys
            )
            for site, keys in by_site.items()
        }

    treated = {inlet: total(model.treated[key] for key in keys) for inlet, keys in by_inlet.items()}
    model.all_treated = _balance(model.hazardous, treated, lambda route: (route[0], route[2]))
    model.recovered_sent = _balance(model.recovered, output(instance.recovered_share))
    model.hazardous_residue_sent = _balance(model.hazardous_residue, output(instance.hazardous_residue_share))


def _shares(load: Any, share: Floats) -> dict[Any, Any]:
    return {key: part * load[key] for key, part in zip(load, share.tolist()) if part}


def _balance(flow: Any, due: Mapping[Any, Any], end: Callable[[Any], Any] = lambda route: route[0]) -> Any:
    """The flows that share an end add up to what is due there, even if it has no route."""
    routes = grouped(flow, end)
    return _constraint({key: total(flow[route] for route in routes[key]) == amount for key, amount in due.items()})


def _constraint(rows: Mapping[Any, Any]) -> Any:
    return for_each(rows, rows.__getitem__)


def facility_terms(instance: Municipal, model: Model) -> Iterator[FacilityTerms]:
    for tier in instance.tiers:
        noun = TIERS[tier.table][0]
        yield from terms_of(tier, model.component(f"{noun}_open"), model.component(f"{noun}_load"))


def encode(instance: Municipal, plan: Plan) -> Values:
    values: Values = defaultdict(lambda: defaultdict(float))
    for row in plan.openings:
        values[f"{TIERS[row.table][0]}_open"][(row.id, row.option) if row.option else row.id] = 1.0
    names = {stream.leg: name for name, stream in STREAMS.items()}
    for flow in (flow for flow in plan.movements if flow.amount):
        name, route = names[flow.from_table, flow.to_table], (flow.origin, flow.destination)
        if name == "hazardous":
            option = flow.destination, flow.option or _technology(instance, flow, plan.openings)
            values[name][(flow.material, *route)] += flow.amount
            values["treated"][(flow.material, *option)] += flow.amount
            values["treatment_load"][option] += flow.amount
        else:
            values[name][route] += flow.amount
            values[f"{TIERS[flow.to_table][0]}_load"][flow.destination] += flow.amount
    return values


def _technology(instance: Municipal, flow: Flow, opened: Iterable[Opening]) -> str | None:
    """Of a flow that names none. The checker has made sure that just one open technology can treat it."""
    fits = instance.compatible[instance.waste_types.index(flow.material)]
    installed = (row.option for row in opened if row.option and row.id == flow.destination)
    return next(name for name in installed if fits[instance.options.index[flow.destination, name]])


def decode(instance: Municipal, values: Values) -> Plan:
    opened = [
        Opening(tier.table, tier.ids[at], tier.options[at])
        for tier in instance.tiers
        for at, key in enumerate(facility_keys(tier))
        if key in values[f"{TIERS[tier.table][0]}_open"]
    ]
    return plan_of(opened, values)


FORMULATION = Formulation(build, encode, decode, facility_terms)
