"""Network: plants over periods, and flows in each scenario. formulations/network.md has the mathematics.

Where a study has no periods, scenarios or sizes, '' stands for the only one in an index.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import pyomo.core as pyo

from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.models.network.formulating.flows import add_flows
from milpwaste.models.network.formulating.money import building_cost, weight
from milpwaste.models.network.formulating.plants import add_plants
from milpwaste.models.network.instance import Network
from milpwaste.models.network.records import ONLY, Target
from milpwaste.models.network.what_if.holding import facility_key
from milpwaste.solvers.pyomo.parts import FacilityTerms, Formulation, Model, Values, for_each, total


def build(instance: Network) -> Model:
    model = pyo.ConcreteModel("network")
    add_plants(model, instance)
    terms = add_flows(model, instance)
    cases = {(period.id, future.id): (period, future) for period in instance.periods for future in instance.futures}
    model.yearly_cost = pyo.Expression(list(cases), rule=lambda _, *case: total(terms.costs[case]))
    model.yearly_emissions = pyo.Expression(list(cases), rule=lambda _, *case: total(terms.emissions[case]))
    model.emissions = pyo.Expression(
        expr=total(
            period.years * future.probability * model.yearly_emissions[case] for case, (period, future) in cases.items()
        )
    )

    periods, plants = {period.id: period for period in instance.periods}, instance.plant_at
    weights = {name: weight(instance, period) for name, period in periods.items()}
    building = total(
        building_cost(instance, plants[site, technology, size], periods[period]) * built
        for (site, technology, size, period), built in model.built.items()
    )
    fixed = total(
        weights[period] * plants[site, technology, size].fixed_cost * is_open
        for (site, technology, size, period), is_open in model.open.items()
    )
    running = total(
        weights[period.id]
        * future.probability
        * (model.yearly_cost[case] + period.carbon_price * model.yearly_emissions[case])
        for case, (period, future) in cases.items()
    )
    model.cost = pyo.Objective(expr=building + fixed + running)

    _meet_targets(model, instance)
    if (most := instance.data.number("max_emissions")) < math.inf:
        model.max_emissions = pyo.Constraint(expr=model.emissions <= most)
    return model


def _meet_targets(model: Model, instance: Network) -> None:
    """An index is the target's position in `instance.targets`, and a scenario."""
    position = {period.id: at for at, period in enumerate(instance.periods)}
    scales = {
        (number, future.id): instance.total_amount(position[target.period], case) if target.measure == "share" else 1.0
        for number, target in enumerate(instance.targets)
        for case, future in enumerate(instance.futures[: 1 if target.measure in ("plants", "investment") else None])
    }
    model.measure = pyo.Expression(
        list(scales), rule=lambda _, number, scenario: _measure(model, instance, instance.targets[number], scenario)
    )
    model.target_minimum = for_each(
        (key for key in scales if instance.targets[key[0]].minimum > -math.inf),
        lambda key: model.measure[key] >= scales[key] * instance.targets[key[0]].minimum,
    )
    model.target_maximum = for_each(
        (key for key in scales if instance.targets[key[0]].maximum < math.inf),
        lambda key: model.measure[key] <= scales[key] * instance.targets[key[0]].maximum,
    )


def _measure(model: Model, instance: Network, target: Target, scenario: str) -> Any:
    """For a share, the amount."""

    def counts(site: str, technology: str, period: str) -> bool:
        is_named = technology in target.technologies or not target.technologies
        return is_named and period == target.period and target.site in (None, site)

    if target.measure == "emissions":
        return model.yearly_emissions[target.period, scenario]
    if target.measure == "plants":
        return total(
            is_open for (site, technology, _, period), is_open in model.open.items() if counts(site, technology, period)
        )
    if target.measure == "investment":
        return total(
            instance.plant_at[site, technology, size].build_cost * built
            for (site, technology, size, period), built in model.built.items()
            if counts(site, technology, period)
        )
    return total(
        received
        for (site, technology, material, period, case), received in model.received.items()
        if case == scenario and target.material in (None, material) and counts(site, technology, period)
    )


def encode(instance: Network, plan: Plan) -> Values:
    values: Values = defaultdict(lambda: defaultdict(float))
    names, size_in_use = [period.id for period in instance.periods], {}
    opened = {(row.id, row.option or "", row.size or ONLY, row.period or ONLY) for row in plan.openings}
    for site, technology, size, period in opened:
        at, size_in_use[site, technology, period] = names.index(period), size
        values["open"][site, technology, size, period] = values["in_use"][site, technology, period] = 1.0
        is_first = at == 0 or (site, technology, size, names[at - 1]) not in opened
        if is_first and instance.plant_at[site, technology, size].status != "existing":
            values["built"][site, technology, size, period] = 1.0
    amount_of = _amount_finder(instance)
    for flow in (flow for flow in plan.movements if flow.amount):
        case, plant = (flow.period or ONLY, flow.scenario or ONLY), (flow.destination, flow.option or "")
        if flow.from_table == "sources":
            whole = amount_of(flow.origin, flow.material, *case)
            values["assign"][flow.origin, flow.material, *plant, *case] += flow.amount / whole
        else:
            values["haul"][flow.origin, flow.from_option, flow.material, *plant, *case] += flow.amount
        values["received"][*plant, flow.material, *case] += flow.amount
        values["load_of"][*plant, size_in_use[*plant, case[0]], *case] += flow.amount
    return values


def decode(instance: Network, values: Values) -> Plan:
    openings = (
        Opening("plants", site, technology, size=size or None, period=period or None)
        for site, technology, size, period in values["open"]
    )
    amount_of = _amount_finder(instance)
    moves: list[tuple[Any, ...]] = [
        (source, None, material, site, technology, period, case, share * amount_of(source, material, period, case))
        for (source, material, site, technology, period, case), share in values["assign"].items()
    ]
    moves += [(*key, amount) for key, amount in values["haul"].items()]
    # A solver's tolerance can let a sliver into a closed plant. That is not a flow.
    in_use = {(site, technology, period) for site, technology, _, period in values["open"]}
    flows = []
    for origin, sender, material, site, technology, period, case, amount in moves:
        if (site, technology, period) in in_use:
            ends = ("sites" if sender else "sources"), origin, "sites", site
            flows.append(Flow(*ends, material, amount, case or None, technology, period or None, sender))
    return Plan.of(openings, flows)


def _amount_finder(instance: Network) -> Callable[[str, str, str, str], float]:
    """Gives what a source has of a material, in a period and a scenario."""
    sources = {name: at for at, name in enumerate(instance.source_ids)}
    periods = {period.id: at for at, period in enumerate(instance.periods)}
    futures = {future.id: at for at, future in enumerate(instance.futures)}

    def amount_of(source: str, material: str, period: str, scenario: str) -> float:
        return float(instance.amounts[material][periods[period], futures[scenario], sources[source]])

    return amount_of


def facility_terms(instance: Network, model: Model) -> Iterator[FacilityTerms]:
    """A plant counts as open if it is in any period."""
    for plant in instance.plants:
        cases = [(instance.periods[at].id, future.id) for at in plant.periods for future in instance.futures]
        label, loads = ":".join(filter(None, plant.key)), [model.load_of[*plant.key, *case] for case in cases]
        yield FacilityTerms(
            "plants", label, facility_key(plant), model.ever_open[plant.key], loads, plant.capacity, plant.minimum
        )


FORMULATION = Formulation(build, encode, decode, facility_terms)
