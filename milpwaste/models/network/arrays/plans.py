"""From a design and its flows to a plan, and back to the design."""

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.records import ONLY


def plan_of(region: Region, is_open: Flags, cases: Ints, hauls: Ints, amounts: Floats) -> Plan:
    """`is_open` is by period and plant. The other three have an entry for each flow."""
    periods = [period.id or None for period in region.instance.periods]
    when = [(period, future.id or None) for period in periods for future in region.instance.futures]
    opened = []
    for at, period in np.argwhere(is_open.T).tolist():
        plant = region.plants.records[at]
        opened.append(Opening("plants", plant.site, plant.technology, size=plant.size or None, period=periods[period]))
    flows, ends = [], (region.hauls.supply[hauls].tolist(), region.hauls.intake[hauls].tolist())
    for case, supply, intake, amount in zip(cases.tolist(), *ends, amounts.tolist()):
        (origin, sender, material), (site, receiver, _) = region.supplies.names[supply], region.intakes.names[intake]
        (name, scenario), table = when[case], "sites" if sender else "sources"
        flows.append(Flow(table, origin, "sites", site, material, amount, scenario, receiver, name, sender))
    return Plan.of(opened, flows)


def design_of(region: Region, plan: Plan) -> Flags:
    """What a checked plan has open, by period and plant."""
    plants = {plant.key: at for at, plant in enumerate(region.plants.records)}
    periods = {period.id: at for at, period in enumerate(region.instance.periods)}
    is_open = np.zeros_like(region.plants.may_open)
    for row in plan.openings:
        is_open[periods[row.period or ONLY], plants[row.id, row.option or "", row.size or ONLY]] = True
    return is_open
