"""The price of a municipal plan, and the rules that it must keep. Shares are read from the tables as typed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.checking.audit import Audit, Hauls, described
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.dataset import Dataset
from milpwaste.core.plan import Flow, Plan
from milpwaste.core.tolerance import ROUNDING
from milpwaste.models.municipal import tables
from milpwaste.models.municipal.instance import Municipal


class _Treated(NamedTuple):
    load: Floats
    """By option."""
    recovered: Floats
    """By site, like the next."""
    residue: Floats


def check(instance: Municipal, plan: Plan) -> Verdict:
    audit, data = Audit(instance, plan), instance.data
    is_open = {tier.table: audit.opened(tier) for tier in instance.tiers}
    waste = audit.hauls(tables.TO_STATIONS, ["waste"])
    hazardous = audit.hauls(tables.TO_TREATMENT, instance.waste_types)
    recyclables = audit.hauls(tables.TO_RECYCLING, ["recyclables"])
    garbage = audit.hauls(tables.TO_LANDFILLS, ["garbage"])
    recovered = audit.hauls(tables.TREATED_TO_RECYCLING, ["recyclables"])
    hazardous_residue = audit.hauls(tables.TREATED_TO_LANDFILLS, ["hazardous_residue"])
    residue = audit.hauls(tables.RESIDUE_TO_LANDFILLS, ["residue"])

    work = sum(hauls.work for hauls in (waste, recyclables, garbage, recovered, residue))
    work += data.number("hazard_factor") * (hazardous.work + hazardous_residue.work)
    audit.charge("transport", data.number("transport_cost") * work)

    audit.balance("collected", instance.source_ids, waste.sent, instance.amount)
    _check_sorting(audit, instance, waste.received, hazardous, recyclables, garbage)
    treated = _treat(audit, instance, hazardous, is_open["treatment_options"])
    audit.balance("recovered", instance.site_ids, recovered.sent, treated.recovered, " to recycling")
    audit.balance(
        "hazardous_residue", instance.site_ids, hazardous_residue.sent, treated.residue, " to hazardous landfills"
    )
    recycling = recyclables.received + recovered.received
    left_over = recycling * (1 - data["recycling_centres"].numbers("recycled_share"))
    audit.balance("residue", instance.centres.ids, residue.sent, left_over, " to landfills")

    loads = (waste.received, treated.load, recycling, garbage.received + residue.received, hazardous_residue.received)
    for tier, load in zip(instance.tiers, loads):
        audit.operate(tier, is_open[tier.table], load)
    return audit.verdict()


def _check_sorting(
    audit: Audit, instance: Municipal, load: Floats, hazardous: Hauls, recyclables: Hauls, garbage: Hauls
) -> None:
    ids, table = instance.stations.ids, instance.data["hazardous_shares"]
    listed = dict(zip(zip(table.texts("station"), table.texts("waste_type")), table.numbers("share")))
    recyclable = instance.data["transfer_stations"].numbers("recyclable_share")
    audit.balance("recyclables", ids, recyclables.sent, recyclable * load, " to recycling")
    rest = 1 - recyclable
    for waste_type in instance.waste_types:
        share = np.array([listed.get((station, waste_type), 0.0) for station in ids])
        audit.balance("hazardous", ids, _sent(hazardous, waste_type), share * load, f" of {waste_type} to treatment")
        rest -= share
    audit.balance("garbage", ids, garbage.sent, np.where(rest > ROUNDING, rest * load, 0.0), " to landfills")


def _sent(hauls: Hauls, material: str) -> Floats:
    return hauls.only(lambda flow: flow.material == material).sent


def _treat(audit: Audit, instance: Municipal, hazardous: Hauls, is_open: Flags) -> _Treated:
    options, effects = instance.options, dict(_effects(instance.data))
    treated = _Treated(np.zeros(len(options)), np.zeros(len(instance.site_ids)), np.zeros(len(instance.site_ids)))
    installed = [key for key, flag in zip(options.index, is_open) if flag]
    for flow, site in zip(hazardous.flows, hazardous.destination):
        technology = flow.option or _only_choice(audit, flow, installed, effects)
        if technology is None:
            continue
        if (flow.destination, technology) not in options.index:
            audit.breach("unknown", f"{described(flow)}: that site has no technology '{technology}'.")
            continue
        treated.load[options.index[flow.destination, technology]] += flow.amount
        if (flow.material, technology) not in effects:
            audit.breach("compatible", f"{described(flow)}: {technology} cannot treat it.")
            continue
        reduction, recycled = effects[flow.material, technology]
        treated.recovered[site] += flow.amount * (1 - reduction) * recycled
        treated.residue[site] += flow.amount * (1 - reduction) * (1 - recycled)
    return treated


def _effects(data: Dataset) -> Iterator[tuple[tuple[str, str | None], tuple[float, float]]]:
    table = data["treatments"]
    pairs = zip(table.texts("waste_type"), table.texts("technology"))
    return zip(pairs, zip(table.numbers("mass_reduction").tolist(), table.numbers("recycled_share").tolist()))


def _only_choice(
    audit: Audit,
    flow: Flow,
    installed: list[tuple[str, str | None]],
    effects: dict[tuple[str, str | None], tuple[float, float]],
) -> str | None:
    """The technology of a flow that names none."""
    able = [name for site, name in installed if site == flow.destination and (flow.material, name) in effects]
    if len(able) == 1:
        return able[0]
    if able:
        audit.breach("option", f"{described(flow)}: several technologies there can treat it, so name one in `option`.")
    else:
        audit.breach("compatible", f"{described(flow)}: no technology that is open there can treat it.")
    return None
