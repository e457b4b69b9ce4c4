"""The price of a bulky waste plan, and the rules that it must keep in every scenario."""

import math
from collections.abc import Sequence

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints, flagged
from milpwaste.core.checking.audit import Audit, Hauls, described
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.plan import Plan
from milpwaste.core.tolerance import exceeds
from milpwaste.core.wording import figure
from milpwaste.models.bulky.instance import Bulky
from milpwaste.models.bulky.tables import INTAKE, OUTPUT


def check(instance: Bulky, plan: Plan) -> Verdict:
    audit = Audit(instance, plan, ("fixed", "transport", "operating"))
    is_open, installed = audit.opened(instance.sites), audit.opened(instance.options)
    for at in flagged(installed & ~is_open[instance.option_site]):
        audit.breach("site_not_open", f"{instance.options.labels[at]} is installed, but its site is not open.")

    scenarios = frozenset(instance.scenario_ids)
    intake = audit.hauls(INTAKE, instance.procedures, scenarios)
    output = audit.hauls(OUTPUT, instance.products, scenarios)
    audit.charge("transport", instance.data.number("transport_cost") * (intake.work + output.work) / len(scenarios))

    received = _collect(audit, instance, intake)
    load = received[:, instance.option_site, instance.option_procedure]
    _require_options(audit, instance, installed, received)
    _hold_limits(audit, instance, installed, load)
    _ship_products(audit, instance, output, received)
    audit.charge("operating", float(instance.options.unit_cost @ load.mean(axis=0)))
    audit.note_loads(instance.options, installed, load.mean(axis=0))
    audit.note_loads(instance.sites, is_open, received.sum(axis=2).mean(axis=0))
    return audit.verdict()


def _labels(instance: Bulky, hauls: Hauls, materials: Sequence[str]) -> tuple[Ints, Ints]:
    """Each flow's scenario and material, as positions."""
    scenario, material = ({name: n for n, name in enumerate(names)} for names in (instance.scenario_ids, materials))
    return (
        np.array([scenario[flow.scenario or ""] for flow in hauls.flows], dtype=np.int64),
        np.array([material[flow.material] for flow in hauls.flows], dtype=np.int64),
    )


def _summed(shape: tuple[int, ...], cells: tuple[Ints, ...], amount: Floats) -> Floats:
    sums = np.zeros(shape)
    np.add.at(sums, cells, amount)
    return sums


def _balance(audit: Audit, rule: str, names: Sequence[Sequence[str]], sent: Floats, due: Floats) -> None:
    """The arrays and `names` are by scenario, place and material."""
    for cell in map(tuple, np.argwhere(exceeds(sent, due) | exceeds(due, sent))):
        scenario, place, material = (axis[at] for axis, at in zip(names, cell))
        message = f"{place} sends {figure(sent[cell])} of {material} in scenario {scenario}"
        audit.breach(rule, f"{message}, but must send {figure(due[cell])}.", sent[cell], due[cell])


def _collect(audit: Audit, instance: Bulky, intake: Hauls) -> Floats:
    """Every amount goes whole to one site. Returns what arrives, by scenario, site and procedure."""
    scenario, procedure = _labels(instance, intake, instance.procedures)
    names, shape = (instance.scenario_ids, instance.point_ids, instance.procedures), instance.amount.shape
    cells = (scenario, intake.origin, procedure)
    _balance(audit, "collected", names, _summed(shape, cells, intake.amount), instance.amount)

    one_site = np.zeros(shape, dtype=np.int64)
    one_site[cells] = intake.destination
    for row in flagged(one_site[cells] != intake.destination):
        flow = intake.flows[row]
        message = (
            f"{described(flow)} in scenario {flow.scenario}: the point uses another site too, but may use one only."
        )
        audit.breach("single_source", message)
    return _summed((shape[0], len(instance.sites), shape[2]), (scenario, intake.destination, procedure), intake.amount)


def _require_options(audit: Audit, instance: Bulky, installed: Flags, received: Floats) -> None:
    equipped = np.zeros(received.shape[1:], dtype=np.bool_)
    equipped[instance.option_site, instance.option_procedure] = installed
    for scenario, site, procedure in np.argwhere((received > 0) & ~equipped):
        amount, name = received[scenario, site, procedure], instance.procedures[procedure]
        message = f"{instance.sites.ids[site]} receives {figure(amount)} in scenario {instance.scenario_ids[scenario]}"
        audit.breach("not_open", f"{message} for {name}, which is not installed there.", amount, 0)


def _hold_limits(audit: Audit, instance: Bulky, installed: Flags, load: Floats) -> None:
    """`load` is by scenario and option."""
    options = instance.options
    for scenario, loads in zip(instance.scenario_ids, load):
        if instance.overflow_penalty == math.inf:
            audit.within_capacity(options, loads, f" in scenario {scenario}")
        if instance.shortfall_penalty == math.inf:
            audit.above_minimum(options, installed, loads, f" in scenario {scenario}")
    sides = (instance.overflow_penalty, load, options.capacity), (instance.shortfall_penalty, options.minimum, load)
    for penalty, amount, limit in sides:
        if penalty < math.inf:  # a penalty of 1e9 must not put a price on the rounding of a sum
            excesses = (amount - limit)[installed & exceeds(amount, limit)]
            audit.charge("penalty", penalty * (len(excesses) if instance.charges_once else excesses.sum()) / len(load))


def _ship_products(audit: Audit, instance: Bulky, output: Hauls, received: Floats) -> None:
    scenario, product = _labels(instance, output, instance.products)
    for row in flagged(instance.outlet_product[output.destination] != product):
        audit.breach("outlet", f"{described(output.flows[row])}: that outlet takes another product.")
    made = np.einsum("ksn,ng->ksg", received, instance.product_share)
    shipped = _summed(made.shape, (scenario, output.origin, product), output.amount)
    _balance(audit, "products", (instance.scenario_ids, instance.sites.ids, instance.products), shipped, made)
