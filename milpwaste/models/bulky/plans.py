"""Between a bulky waste plan and the arrays that methods work with."""

from collections.abc import Iterator

import numpy as np

from milpwaste.core.arrays import Flags, Ints
from milpwaste.core.plan import Flow, Plan, openings
from milpwaste.models.bulky.instance import Bulky


def plan_of(instance: Bulky, installed: Flags, target: Ints, open_sites: Flags | None = None) -> Plan:
    """`target` is the option for each scenario, point and procedure; -1 where nothing is sent."""
    is_open = instance.open_sites(installed) if open_sites is None else open_sites
    return Plan.of(
        [*openings(instance.sites, is_open), *openings(instance.options, installed)], _flows(instance, target)
    )


def design_of(instance: Bulky, plan: Plan) -> Flags:
    """The options that a plan installs."""
    installed = {(row.id, row.option) for row in plan.openings if row.table == "options"}
    return np.array([key in installed for key in instance.options.index], dtype=np.bool_)


def _flows(instance: Bulky, target: Ints) -> Iterator[Flow]:
    scenarios, points, sites = instance.scenario_ids, instance.point_ids, instance.sites.ids
    scenario, point, procedure = sent = np.nonzero(target >= 0)
    site, amount = instance.option_site[target[sent]], instance.amount[sent]
    for when, origin, end, kind, mass in zip(
        *(column.tolist() for column in (scenario, point, site, procedure, amount))
    ):
        yield Flow("points", points[origin], "sites", sites[end], instance.procedures[kind], mass, scenarios[when])

    load = np.zeros((len(scenarios), len(sites), len(instance.procedures)))
    np.add.at(load, (scenario, site, procedure), amount)
    made, nearest = load @ instance.product_share, instance.nearest_outlets()[0]
    outlets = instance.data["outlets"].texts("id")
    for (when, origin, kind), mass in zip(np.argwhere(made > 0).tolist(), made[made > 0].tolist()):
        outlet = outlets[nearest[origin, kind]]
        yield Flow("sites", sites[origin], "outlets", outlet, instance.products[kind], mass, scenarios[when])
