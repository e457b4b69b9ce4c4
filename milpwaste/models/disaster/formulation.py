"""The MILP. A route's index is (origin, destination), with the technology last where there is one."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.instance import Facilities
from milpwaste.core.schema import Leg
from milpwaste.models.disaster import Disaster, tables
from milpwaste.models.disaster.limits import FlowLimits, limits
from milpwaste.models.disaster.values import ASSIGNMENTS, FLOWS, OPENINGS, decode, encode
from milpwaste.solvers.pyomo.parts import (
    FacilityTerms,
    Formulation,
    Model,
    facility_keys,
    for_each,
    grouped,
    opening_variables,
    terms_of,
    total,
)


def build(instance: Disaster) -> Model:
    model, most = pyo.ConcreteModel("disaster"), limits(instance)
    _declare(model, instance, most)
    _assign_zones(model, instance)
    _define_loads(model, instance)
    _balance_flows(model, instance)
    _choose_destinations(model)
    _limit_facilities(model, instance)
    _state_objective(model, instance)
    return model


def _tiers(instance: Disaster) -> tuple[Facilities, ...]:
    return instance.collection_sites, instance.processing_sites, instance.options, instance.landfills


def _by_route(instance: Disaster, leg: Leg, values: Floats, wanted: Flags) -> dict[tuple[str, str], float]:
    origins, ends = (instance.data[table].texts("id") for table in leg)
    return dict(zip(((origins[i], ends[j]) for i, j in np.argwhere(wanted).tolist()), values[wanted].tolist()))


def _amounts(most: Mapping[Any, float]) -> Any:
    return pyo.Var(list(most), bounds={key: (0.0, float(limit)) for key, limit in most.items()})


def _declare(model: Model, instance: Disaster, most: FlowLimits) -> None:
    for tier in _tiers(instance):
        model.add_component(OPENINGS[tier.table], opening_variables(tier))
    for (leg, name), usable in zip(ASSIGNMENTS.items(), (instance.reach.on_site, instance.reach.off_site)):
        routes = _by_route(instance, leg, instance.distances[leg], usable)
        model.add_component(name, pyo.Var(list(routes), domain=pyo.Binary))
    model.treatment = _amounts(
        {
            (*route, technology): limit
            for technology, grid in zip(instance.technologies.ids, most.treatment)
            for route, limit in _by_route(instance, tables.TREATMENT, grid, grid > 0).items()
        }
    )
    for leg, name in FLOWS.items():
        if leg != tables.TREATMENT:
            grid = getattr(most, name)
            model.add_component(name, _amounts(_by_route(instance, leg, grid, grid > 0)))
    processed = most.processed[instance.option_technology, instance.option_site]
    model.collected = _amounts(dict(zip(instance.collection_sites.ids, most.collected)))
    model.direct = _amounts(dict(zip(instance.processing_sites.ids, most.direct)))
    model.processed = _amounts(dict(zip(facility_keys(instance.options), processed)))
    model.buried = _amounts(dict(zip(instance.landfills.ids, most.buried)))
    model.takes_direct = pyo.Var(list(dict.fromkeys(site for _, site in model.off_site)), domain=pyo.Binary)


def _sender(route: tuple[str, ...]) -> Any:
    """The origin, with the technology if there is one."""
    return route[0] if len(route) == 2 else route[::2]


def _receiver(route: tuple[str, ...]) -> Any:
    return route[1] if len(route) == 2 else route[1:]


def _summed(variable: Any, end: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """The sum of a variable over the routes that have a given end."""
    routes = grouped(variable, end)
    return lambda key: total(variable[route] for route in routes[key])


def _assign_zones(model: Model, instance: Disaster) -> None:
    on_site, off_site = _summed(model.on_site, _sender), _summed(model.off_site, _sender)
    zones = [zone for zone, amount in zip(instance.zone_ids, instance.amount) if amount]
    model.one_site = for_each(zones, lambda zone: on_site(zone) + off_site(zone) == 1)
    model.on_site_if_open = for_each(
        model.on_site, lambda route: model.on_site[route] <= model.open_collection[route[1]]
    )
    model.off_site_if_equipped = for_each(
        model.off_site, lambda route: model.off_site[route] <= model.takes_direct[route[1]]
    )
    needed = [name for name, share in zip(instance.technologies.ids, instance.technologies.share) if share]
    model.equipped = for_each(
        [(site, name) for site in model.takes_direct for name in needed],
        lambda option: model.takes_direct[option[0]] <= model.install[option],
    )


def _define_loads(model: Model, instance: Disaster) -> None:
    amount = dict(zip(instance.zone_ids, instance.amount.tolist()))
    share = dict(zip(instance.technologies.ids, instance.technologies.share.tolist()))

    def from_zones(load: Any, assign: Any) -> Any:
        routes = grouped(assign, _receiver)
        return for_each(load, lambda site: load[site] == total(amount[r[0]] * assign[r] for r in routes[site]))

    model.collection_load = from_zones(model.collected, model.on_site)
    model.direct_load = from_zones(model.direct, model.off_site)
    delivered = _summed(model.treatment, _receiver)
    model.technology_load = for_each(
        model.processed,
        lambda option: model.processed[option] == share[option[1]] * model.direct[option[0]] + delivered(option),
    )
    rest, residue = _summed(model.collection_residue, _receiver), _summed(model.processing_residue, _receiver)
    model.landfill_load = for_each(model.buried, lambda site: model.buried[site] == rest(site) + residue(site))


def _balance_flows(model: Model, instance: Disaster) -> None:
    technologies, options = instance.technologies, grouped(model.processed, lambda option: option[0])
    share = dict(zip(technologies.ids[1:], technologies.share[1:].tolist()))

    def balance(name: str, senders: Sequence[Any], due: Callable[[Any], Any]) -> None:
        sent = _summed(model.component(name), _sender)
        model.add_component(f"{name}_balance", for_each(senders, lambda sender: sent(sender) == due(sender)))

    def output(kind: str, yields: Floats) -> None:
        rate = dict(zip(technologies.ids, yields.tolist()))
        balance(f"collection_{kind}", model.collected, lambda site: rate[tables.SORTING] * model.collected[site])
        balance(
            f"processing_{kind}",
            model.direct,
            lambda site: total(rate[option[1]] * model.processed[option] for option in options[site]),
        )

    parts = [(site, name) for site in model.collected for name in share]
    balance("treatment", parts, lambda part: share[part[1]] * model.collected[part[0]])
    output("residue", technologies.residue)
    output("sale", technologies.recovered)


def _choose_destinations(model: Model) -> None:
    _one_destination(model, "treatment", lambda sender: model.open_collection[sender[0]], model.install)
    _one_destination(model, "collection_residue", lambda site: model.open_collection[site], model.open_landfill)
    _one_destination(model, "collection_sale", lambda site: model.open_collection[site])
    _one_destination(model, "processing_sale", lambda site: model.open_processing[site])
    residue = model.processing_residue
    model.processing_residue_if_open = for_each(
        residue, lambda route: residue[route] <= residue[route].ub * model.open_landfill[route[1]]
    )


def _one_destination(model: Model, name: str, sender_open: Callable[[Any], Any], receiver_open: Any = None) -> None:
    flow = model.component(name)
    chosen = pyo.Var(list(flow), domain=pyo.Binary)
    model.add_component(f"{name}_route", chosen)
    count = _summed(chosen, _sender)
    model.add_component(f"{name}_one_route", for_each(grouped(flow, _sender), lambda s: count(s) <= sender_open(s)))
    model.add_component(f"{name}_if_chosen", for_each(flow, lambda r: flow[r] <= flow[r].ub * chosen[r]))
    if receiver_open is not None:
        model.add_component(f"{name}_if_open", for_each(flow, lambda r: chosen[r] <= receiver_open[_receiver(r)]))


def _loaded(model: Model, instance: Disaster) -> list[tuple[str, Facilities, Any]]:
    return [
        ("collection", instance.collection_sites, model.collected),
        ("technology", instance.options, model.processed),
        ("landfill", instance.landfills, model.buried),
    ]


def facility_terms(instance: Disaster, model: Model) -> Iterator[FacilityTerms]:
    for _, tier, load in _loaded(model, instance):
        yield from terms_of(tier, model.component(OPENINGS[tier.table]), load)


def _limit_facilities(model: Model, instance: Disaster) -> None:
    for name, tier, load in _loaded(model, instance):
        _limit_loads(model, name, tier, load)
    model.site_open = for_each(model.install, lambda option: model.install[option] <= model.open_processing[option[0]])
    for tier in (instance.collection_sites, instance.processing_sites, instance.landfills):
        setting, is_open = f"max_{tier.table}", model.component(OPENINGS[tier.table])
        if (limit := instance.data.number(setting)) < math.inf:
            model.add_component(setting, pyo.Constraint(expr=total(is_open.values()) <= limit))


def _limit_loads(model: Model, name: str, tier: Facilities, load: Any) -> None:
    is_open = model.component(OPENINGS[tier.table])
    minimum = {key: least for key, least in zip(facility_keys(tier), tier.minimum.tolist()) if least}
    model.add_component(f"{name}_capacity", for_each(load, lambda key: load[key] <= load[key].ub * is_open[key]))
    model.add_component(f"{name}_minimum", for_each(minimum, lambda key: load[key] >= minimum[key] * is_open[key]))


def _state_objective(model: Model, instance: Disaster) -> None:
    setting = instance.data.number
    amount = dict(zip(instance.zone_ids, instance.amount.tolist()))
    price = dict(zip(instance.market_ids, instance.price.tolist()))

    def weighted(costs: Floats, variable: Any) -> Any:
        return total(cost * entry for cost, entry in zip(costs.tolist(), variable.values()))

    def hauled(leg: Leg, variable: Any) -> Any:
        distance = _by_route(instance, leg, instance.distances[leg], np.isfinite(instance.distances[leg]))
        if leg in ASSIGNMENTS:
            return total(distance[route] * amount[route[0]] * entry for route, entry in variable.items())
        return total(distance[route[:2]] * entry for route, entry in variable.items())

    work = sum(hauled(leg, model.component(name)) for leg, name in (ASSIGNMENTS | FLOWS).items())
    fixed = sum(weighted(tier.fixed_cost, model.component(OPENINGS[tier.table])) for tier in _tiers(instance))
    operating = sum(weighted(tier.unit_cost, load) for _, tier, load in _loaded(model, instance))
    sales = (*model.collection_sale.items(), *model.processing_sale.items())
    model.fixed_cost = pyo.Expression(expr=fixed)
    model.transport = pyo.Expression(expr=setting("transport_cost") * work)
    model.operating = pyo.Expression(expr=operating)
    model.revenue = pyo.Expression(expr=total(price[market] * sold for (_, market), sold in sales))
    model.cost = pyo.Objective(
        expr=model.fixed_cost
        + (1 + setting("transport_penalty")) * model.transport
        + (1 + setting("operating_penalty")) * model.operating
        - model.revenue
    )


FORMULATION = Formulation(build, encode, decode, facility_terms)
