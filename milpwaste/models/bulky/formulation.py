"""Bulky: the extensive form of a two-stage model. formulations/bulky.md has the mathematics."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from milpwaste.core.plan import Plan
from milpwaste.core.tolerance import capacity_for_bound, exceeds
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.plans import plan_of
from milpwaste.solvers.pyomo.parts import (
    FacilityTerms,
    Formulation,
    Model,
    Values,
    facility_keys,
    grouped,
    opening_variables,
    terms_of,
    total,
)

Route = tuple[str, str, str, str]
"""Scenario, point, site, procedure."""
Load = tuple[str, str, str]
"""Scenario, site, procedure."""


def build(instance: Bulky) -> Model:
    if instance.levels is not None:
        logging.getLogger("milpwaste").warning("The amounts are random: this model holds the first sample of seed 0.")
        instance = instance.drawn(0)
    amount, cost = _routes(instance)
    options = facility_keys(instance.options)

    model = pyo.ConcreteModel("bulky")
    model.scenarios = pyo.Set(initialize=instance.scenario_ids)
    model.sites = pyo.Set(initialize=instance.sites.ids)
    model.options = pyo.Set(initialize=options, dimen=2)
    model.routes = pyo.Set(initialize=list(amount), dimen=4)
    model.open = opening_variables(instance.sites)
    model.install = opening_variables(instance.options)
    model.assign = pyo.Var(model.routes, domain=pyo.Binary)
    model.site_open = pyo.Constraint(
        model.options, rule=lambda _, site, procedure: model.install[site, procedure] <= model.open[site]
    )
    _collect_everything(model, instance)
    _receive(model, amount)
    penalties = [*_limit_capacities(model, instance, amount), *_limit_minimums(model, instance)]

    weight = 1 / len(instance.scenario_ids)
    terms = [
        *zip(instance.sites.fixed_cost.tolist(), model.open.values()),
        *zip(instance.options.fixed_cost.tolist(), model.install.values()),
        *((weight * price, variable) for price, variable in (*zip(cost, model.assign.values()), *penalties)),
    ]
    model.cost = pyo.Objective(expr=total(price * variable for price, variable in terms))
    return model


def _routes(instance: Bulky) -> tuple[dict[Route, float], list[float]]:
    """The routes that some plan could use, with the amount of each; and what each costs."""
    rates, amount = instance.rates(), instance.amount[:, :, instance.option_procedure]
    usable = (amount > 0) & np.isfinite(rates)
    if instance.overflow_penalty == math.inf:
        usable &= amount <= capacity_for_bound(instance.options.capacity)
    options, cells = facility_keys(instance.options), np.argwhere(usable)
    routes: list[Any] = [(instance.scenario_ids[k], instance.point_ids[i], *options[j]) for k, i, j in cells.tolist()]
    return dict(zip(routes, amount[usable].tolist())), (amount[usable] * rates[cells[:, 1], cells[:, 2]]).tolist()


def _collect_everything(model: Model, instance: Bulky) -> None:
    leaving = grouped(model.routes, lambda route: (route[0], route[1], route[3]))
    cells = np.argwhere(instance.amount > 0).tolist()
    model.collected = pyo.Constraint(
        [(instance.scenario_ids[k], instance.point_ids[i], instance.procedures[n]) for k, i, n in cells],
        rule=lambda _, *waste: total(model.assign[route] for route in leaving[waste]) == 1,
    )
    model.only_if_installed = pyo.Constraint(
        model.routes, rule=lambda _, *route: model.assign[route] <= model.install[route[2:]]
    )


def _receive(model: Model, amount: dict[Route, float]) -> None:
    arriving = grouped(amount, lambda route: (route[0], *route[2:]))
    model.received = pyo.Expression(
        model.scenarios,
        model.options,
        rule=lambda _, *load: total(amount[route] * model.assign[route] for route in arriving[load]),
    )


def _limit_capacities(model: Model, instance: Bulky, amount: dict[Route, float]) -> list[tuple[float, Any]]:
    """Returns the penalty's terms. A capacity that cannot be reached gets no row, and no huge coefficient."""
    capacity = dict(zip(model.options, instance.options.capacity.tolist()))
    most: dict[Load, float] = defaultdict(float)
    for (scenario, _, site, procedure), mass in amount.items():
        most[scenario, site, procedure] += mass
    excess = {
        load: mass - capacity[load[1:]] for load, mass in most.items() if mass > capacity_for_bound(capacity[load[1:]])
    }
    soft = instance.overflow_penalty < math.inf
    model.overflow = pyo.Var(list(excess) if soft else [], bounds=lambda _, *load: (0, excess[load]))

    def rule(_: Model, *load: str) -> Any:
        allowed = capacity[load[1:]] * model.install[load[1:]]
        return model.received[load] <= allowed + (model.overflow[load] if soft else 0)

    model.capacity = pyo.Constraint(list(excess), rule=rule)
    if instance.charges_once:
        model.over_capacity, model.overflow_counted = _violations(model.overflow)
    charged = model.over_capacity if instance.charges_once else model.overflow
    return [(instance.overflow_penalty, variable) for variable in charged.values()]


def _limit_minimums(model: Model, instance: Bulky) -> list[tuple[float, Any]]:
    """Returns the penalty's terms."""
    minimum = dict(zip(model.options, instance.options.minimum.tolist()))
    loads = [load for load in model.received if minimum[load[1:]] > 0]
    soft = instance.shortfall_penalty < math.inf
    model.shortfall = pyo.Var(loads if soft else [], bounds=lambda _, *load: (0, minimum[load[1:]]))

    def rule(_: Model, *load: str) -> Any:
        needed = minimum[load[1:]] * model.install[load[1:]]
        return model.received[load] + (model.shortfall[load] if soft else 0) >= needed

    model.minimum = pyo.Constraint(loads, rule=rule)
    if instance.charges_once:
        model.under_minimum, model.shortfall_counted = _violations(model.shortfall)
    charged = model.under_minimum if instance.charges_once else model.shortfall
    return [(instance.shortfall_penalty, variable) for variable in charged.values()]


def _violations(excess: Any) -> tuple[Any, Any]:
    """A binary variable for each excess, and the rows that make it 1 if there is any."""
    violated = pyo.Var(list(excess), domain=pyo.Binary)
    return violated, pyo.Constraint(
        list(excess), rule=lambda _, *load: excess[load] <= excess[load].ub * violated[load]
    )


def encode(instance: Bulky, plan: Plan) -> Values:
    values: Values = defaultdict(dict)
    received: dict[tuple[str | None, ...], float] = defaultdict(float)
    for flow in plan.movements:
        if flow.from_table == "points" and flow.amount:
            values["assign"][flow.scenario, flow.origin, flow.destination, flow.material] = 1.0
            received[flow.scenario, flow.destination, flow.material] += flow.amount
    values["open"] = {row.id: 1.0 for row in plan.openings if row.table == "sites"}
    values["install"] = {(row.id, row.option): 1.0 for row in plan.openings if row.table == "options"}
    for option in values["install"]:
        at = instance.options.index[option]
        capacity, minimum = float(instance.options.capacity[at]), float(instance.options.minimum[at])
        for load in ((scenario, *option) for scenario in instance.scenario_ids):
            if instance.overflow_penalty < math.inf and exceeds(received[load], capacity):
                values["overflow"][load] = received[load] - capacity
            if instance.shortfall_penalty < math.inf and exceeds(minimum, received[load]):
                values["shortfall"][load] = minimum - received[load]
    if instance.charges_once:
        values["over_capacity"] = dict.fromkeys(values["overflow"], 1.0)
        values["under_minimum"] = dict.fromkeys(values["shortfall"], 1.0)
    return values


def decode(instance: Bulky, values: Values) -> Plan:
    scenarios, points = ({name: n for n, name in enumerate(ids)} for ids in (instance.scenario_ids, instance.point_ids))
    target = np.full(instance.amount.shape, -1, dtype=np.int64)
    for scenario, point, site, procedure in values["assign"]:
        option = instance.options.index[site, procedure]
        target[scenarios[scenario], points[point], instance.option_procedure[option]] = option
    installed = np.array([key in values["install"] for key in instance.options.index], dtype=np.bool_)
    return plan_of(instance, installed, target, np.array([site in values["open"] for site in instance.sites.ids]))


def facility_terms(instance: Bulky, model: Model) -> Iterator[FacilityTerms]:
    for terms in terms_of(instance.options, model.install, model.received, model.scenarios):
        yield terms._replace(
            capacity=terms.capacity if instance.overflow_penalty == math.inf else math.inf,
            minimum=terms.minimum if instance.shortfall_penalty == math.inf else 0.0,
        )


FORMULATION = Formulation(build, encode, decode, facility_terms)
