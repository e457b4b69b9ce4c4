"""Data that is allowed, but is left unused or probably means something else."""

from collections.abc import Iterator

import numpy as np

from milpwaste.core.dataset import Dataset
from milpwaste.core.wording import figure
from milpwaste.models.network.reading import plants
from milpwaste.models.network.reading.chain import TechnologyChain
from milpwaste.models.network.reading.circles import is_allowed, matches
from milpwaste.models.network.records import haul_rules_of, rows_of, technologies_in
from milpwaste.models.network.tables import BETWEEN_SITES, SOURCES

HIGHEST_RATE, LEAST_GROWTH = 0.5, 0.2
"""Past these, a percentage was probably meant."""


def doubts(data: Dataset) -> Iterator[str]:
    chain = TechnologyChain(data)
    yield from _technologies(chain)
    yield from plants.lifted_limits(data)
    yield from _hauls(chain)
    yield from _targets(chain)
    yield from _no_way_between_sites(chain)
    yield from _percentages(data)
    yield from _price_of_nothing(data)


def _technologies(chain: TechnologyChain) -> Iterator[str]:
    processes, present = chain.data["processes"], {*chain.arising, *(material for _, material in chain.made)}
    for technology, materials in chain.accepts.items():
        where = processes.where(processes.texts("technology").index(technology), "technology")
        if technology not in chain.sites:
            yield f"{where}: {technology} is not used, as plants has no row for it."
        elif present and present.isdisjoint(materials):
            yield f"{where}: {technology} receives nothing, as no source or plant gives {' or '.join(materials)}."
    for (technology, material), where in chain.made.items():
        if not any(chain.receivers(technology, material)):
            yield f"{where}: no plant accepts '{material}', so {technology} cannot take what it would be made from."


def _hauls(chain: TechnologyChain) -> Iterator[str]:
    table = chain.data["hauls"]
    for number, rule in zip(table.row_numbers, haul_rules_of(chain.data)):
        if all(cell is None for cell in rule[5:]):
            yield f"{table.origin}, row {number}: it has no effect, as it gives no rate, distance or ban."
        elif not any(matches(rule, link, chain) for link in chain.links):
            yield f"{table.origin}, row {number}: it has no effect, as it matches no haul that the plants can make."


def _targets(chain: TechnologyChain) -> Iterator[str]:
    table = chain.data["targets"]
    for row, (joined, material) in enumerate(rows_of(table, "technology", "material")):
        if material and not any(material in chain.accepts[name] for name in technologies_in(joined, chain.data)):
            yield f"{table.where(row, 'material')}: {joined} does not accept '{material}', so this measure is always 0."


def _no_way_between_sites(chain: TechnologyChain) -> Iterator[str]:
    """One warning, for the first haul of an output that the table of distances probably forgets."""
    data, rules = chain.data, haul_rules_of(chain.data)
    if "distances" not in data.tables:
        return
    ids, has_route = data["sites"].texts("id"), np.isfinite(data.lengths[BETWEEN_SITES])
    for link in (link for link in chain.links if link.sender != SOURCES and is_allowed(link, rules, chain)):
        starts, ends = ([site in chain.sites[name] for site in ids] for name in (link.sender, link.receiver))
        missing, haul = np.outer(starts, ends) & ~has_route, f"{link.material} from {link.sender} to {link.receiver}"
        if missing.any() and has_route.sum() == len(ids):
            yield (
                f"{data['distances'].origin} has no distance from one site to another, so what a plant makes cannot "
                f"leave its site, such as {haul}. Add those distances."
            )
            return
        if (one_way := np.argwhere(missing & has_route.T)).size:
            start, end = (ids[at] for at in one_way[0])
            yield (
                f"{data['distances'].origin}: only the way back is given for '{start}' to '{end}', so {haul} cannot "
                "go there. If a distance holds both ways, as in half a matrix, set symmetric=yes."
            )
            return


def _percentages(data: Dataset) -> Iterator[str]:
    if (rate := data.number("discount_rate")) >= HIGHEST_RATE:
        yield f"The discount rate is {figure(100 * rate)}% a year. For {rate:g}%, set discount_rate={rate / 100:g}."
    for table, column in ((data["periods"], "growth"), (data["scenarios"], "factor")):
        factors = table.numbers(column)
        for row in np.flatnonzero((factors > 0) & (factors < LEAST_GROWTH))[:1].tolist():
            yield (
                f"{table.where(row, column)}: the amounts are multiplied by {factors[row]:g}. "
                f"For {100 * factors[row]:g}% more waste, type {1 + factors[row]:g}."
            )


def _price_of_nothing(data: Dataset) -> Iterator[str]:
    emits = data.number("transport_emissions") or any(
        any(data[name].values("emissions")) for name in ("processes", "hauls")
    )
    if data.number("carbon_price") and not emits:
        yield (
            "The setting carbon_price has no effect, as nothing emits. Add the column emissions to processes, "
            "or set carbon_price= to leave it blank."
        )
