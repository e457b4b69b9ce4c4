"""What a typed row of flows means, where it leaves cells blank."""

import math
from collections.abc import Iterator

from milpwaste.core.plan import Flow
from milpwaste.core.wording import listing
from milpwaste.errors import InputError, unknown
from milpwaste.models.network.instance import Network


def flows_meant(instance: Network, typed: Flow) -> Iterator[Flow]:
    """A blank period or scenario stands for each. A blank amount is NaN, and stands for all that the source gives."""
    if math.isnan(typed.amount) and typed.from_table != "sources":
        raise InputError(f"the amount is blank. Only a source's may be, and '{typed.origin}' is a site.")
    periods = _chosen("period", typed.period, [period.id for period in instance.periods])
    scenarios = _chosen("scenario", typed.scenario, [future.id for future in instance.futures])
    for material in [typed.material] if typed.material else _materials(instance, typed):
        flow = _with_technologies(instance, typed._replace(material=material))
        for at, period in periods:
            for case, scenario in scenarios:
                amount = _given(instance, flow, at, case) if math.isnan(flow.amount) else flow.amount
                yield flow._replace(amount=amount, period=period or None, scenario=scenario or None)


def _chosen(kind: str, typed: str | None, names: list[str]) -> list[tuple[int, str]]:
    if typed and typed not in names:
        raise unknown(kind, typed, names) if any(names) else InputError(f"the instance has no {kind}s.")
    return [(at, name) for at, name in enumerate(names) if typed in (None, name)]


def _given(instance: Network, flow: Flow, period: int, scenario: int) -> float:
    if flow.material not in instance.amounts:
        raise unknown("material", flow.material, list(instance.amounts))
    return float(instance.amounts[flow.material][period, scenario, instance.source_ids.index(flow.origin)])


def _made_at(instance: Network, site: str) -> list[tuple[str, str]]:
    """Technology and output."""
    outputs = instance.outputs.items()
    return [(maker, made) for (maker, _), shares in outputs if (site, maker) in instance.sizes for made in shares]


def _materials(instance: Network, flow: Flow) -> list[str]:
    if flow.from_table != "sources":
        made = [made for maker, made in _made_at(instance, flow.origin) if flow.from_option in (None, maker)]
        return [_only(made, "material", f"no plant at '{flow.origin}' has anything to send on.")]
    source = instance.source_ids.index(flow.origin)
    given = [material for material, amounts in instance.amounts.items() if amounts[..., source].any()]
    return given if math.isnan(flow.amount) else [_only(given, "material", f"'{flow.origin}' has no waste.")]


def _with_technologies(instance: Network, flow: Flow) -> Flow:
    sender, material = flow.from_option, flow.material
    if sender is None and flow.from_table != "sources":
        makers = [maker for maker, made in _made_at(instance, flow.origin) if made == material]
        sender = _only(makers, "from_option", f"no plant at '{flow.origin}' makes {material}.")
    takers = (
        taker
        for taker, taken, _ in instance.processes
        if taken == material and taker != sender and (flow.destination, taker) in instance.sizes
    )
    lack = f"no plant at '{flow.destination}' accepts {material}."
    return flow._replace(from_option=sender, option=flow.option or _only(list(takers), "technology", lack))


def _only(names: list[str], column: str, if_none: str) -> str:
    if len(distinct := list(dict.fromkeys(names))) > 1:
        raise InputError(f"{listing(distinct)} would each fit. Say which in the column {column}.")
    if not distinct:
        raise InputError(if_none)
    return distinct[0]
