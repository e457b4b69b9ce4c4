"""The price of a disaster plan, and the rules that it must keep. It reads the shares from the table as typed."""

import math
from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, flagged
from milpwaste.core.checking.audit import Audit, Hauls, described
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.instance import Facilities
from milpwaste.core.plan import Plan
from milpwaste.core.tolerance import ROUNDING
from milpwaste.core.wording import figure
from milpwaste.models.disaster import tables
from milpwaste.models.disaster.instance import Disaster
from milpwaste.models.disaster.tables import RECOVERED, RESIDUE, SORTING, WASTE


class _TechnologyShares(NamedTuple):
    """By technology."""

    treated: dict[str, float]
    landfill: dict[str, float]
    sale: dict[str, float]
    rest: float


def check(instance: Disaster, plan: Plan) -> Verdict:
    audit = Audit(instance, plan, ("fixed", "transport", "operating", "penalty", "revenue"))
    shares = _shares(instance)
    on_site, off_site = (audit.hauls(leg, [WASTE]) for leg in (tables.ON_SITE, tables.OFF_SITE))
    treatment = audit.hauls(tables.TREATMENT, shares.treated)
    residues = [audit.hauls(leg, [RESIDUE]) for leg in (tables.COLLECTION_RESIDUE, tables.PROCESSING_RESIDUE)]
    sales = [audit.hauls(leg, [RECOVERED]) for leg in (tables.COLLECTION_SALE, tables.PROCESSING_SALE)]

    _check_zones(audit, instance, on_site, off_site)
    _check_collection(audit, shares, on_site.received, treatment, residues[0], sales[0])
    loads = _technology_loads(shares, off_site.received, treatment)
    _check_processing(audit, shares, loads, residues[1], sales[1])

    operating = _run_tier(audit, instance.collection_sites, on_site.received)
    operating += _run_processing(audit, instance, loads, off_site.received + treatment.received)
    operating += _run_tier(audit, instance.landfills, residues[0].received + residues[1].received)

    setting = instance.data.number
    transport = setting("transport_cost") * sum(leg.work for leg in (on_site, off_site, treatment, *residues, *sales))
    audit.charge("transport", transport)
    audit.charge("penalty", setting("transport_penalty") * transport + setting("operating_penalty") * operating)
    audit.charge("revenue", -float(instance.price @ (sales[0].received + sales[1].received)))
    return audit.verdict()


def _shares(instance: Disaster) -> _TechnologyShares:
    table = instance.data["technologies"]
    treated, landfill, sale = (
        dict(zip(table.texts("id"), table.numbers(column).tolist()))
        for column in ("share", "landfill_share", "sale_share")
    )
    del treated[SORTING]
    rest = 1 - math.fsum(treated.values())
    return _TechnologyShares(treated, landfill, sale, rest if rest > ROUNDING else 0.0)


def _check_zones(audit: Audit, instance: Disaster, on_site: Hauls, off_site: Hauls) -> None:
    audit.balance("collected", instance.zone_ids, on_site.sent + off_site.sent, instance.amount)
    audit.one_destination("one_site", on_site, off_site)
    for flow in {"on_site": off_site.flows, "off_site": on_site.flows}.get(instance.separation, ()):
        audit.breach("separation", f"{described(flow)}: separation={instance.separation} forbids this leg.")


def _check_collection(
    audit: Audit, shares: _TechnologyShares, load: Floats, treatment: Hauls, residue: Hauls, sale: Hauls
) -> None:
    sites = treatment.origin_ids
    for technology, share in shares.treated.items():
        part = _part(treatment, technology)
        audit.balance("treated", sites, part.sent, share * load, f" to {technology}")
        audit.one_destination("one_processing_site", part, what=f" its {technology} share")
    audit.balance("landfilled", sites, residue.sent, shares.rest * shares.landfill[SORTING] * load, " to landfills")
    audit.one_destination("one_landfill", residue, what=" residue")
    audit.balance("sold", sites, sale.sent, shares.rest * shares.sale[SORTING] * load, " to markets")
    audit.one_destination("one_market", sale, what=" what it recovers")


def _part(treatment: Hauls, technology: str) -> Hauls:
    return treatment.only(lambda flow: flow.material == technology)


def _technology_loads(shares: _TechnologyShares, direct: Floats, treatment: Hauls) -> dict[str, Floats]:
    """What passes each technology at each processing site, installed or not."""
    loads = {name: share * direct + _part(treatment, name).received for name, share in shares.treated.items()}
    return {SORTING: direct, **loads}


def _check_processing(
    audit: Audit, shares: _TechnologyShares, loads: dict[str, Floats], residue: Hauls, sale: Hauls
) -> None:
    handled = {**loads, SORTING: shares.rest * loads[SORTING]}
    for rule, hauls, share in (("landfilled", residue, shares.landfill), ("sold", sale, shares.sale)):
        due = np.sum([share[name] * load for name, load in handled.items()], axis=0)
        audit.balance(rule, hauls.origin_ids, hauls.sent, due, " to markets" if hauls is sale else " to landfills")
    audit.one_destination("one_market", sale, what=" what it recovers")


def _operate(audit: Audit, facilities: Facilities, load: Floats) -> Flags:
    is_open = audit.opened(facilities)
    audit.operate(facilities, is_open, load)
    return is_open


def _run_tier(audit: Audit, facilities: Facilities, load: Floats) -> float:
    """Returns the operating cost."""
    audit.count(f"max_{facilities.table}", facilities, _operate(audit, facilities, load))
    return float(facilities.unit_cost @ load)


def _run_processing(audit: Audit, instance: Disaster, loads: dict[str, Floats], received: Floats) -> float:
    """Returns the operating cost."""
    sites, options = instance.processing_sites, instance.options
    is_open = _operate(audit, sites, received)
    audit.count("max_processing_sites", sites, is_open)
    load = np.array([loads[str(name)][sites.index[site, None]] for site, name in options.index])
    for at in flagged(_operate(audit, options, load)):
        if not is_open[sites.index[options.ids[at], None]]:
            audit.breach("site_open", f"{options.labels[at]} is installed, but {options.ids[at]} is not open.")
    for name, passing in loads.items():
        for at in flagged(passing > 0):
            if (sites.ids[at], name) not in options.index:
                message = f"{sites.ids[at]} has {figure(passing[at])} for {name}, which cannot be installed there."
                audit.breach("no_technology", message, passing[at], 0)
    return float(options.unit_cost @ load)
