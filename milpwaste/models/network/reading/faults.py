"""What is wrong between cells of a network's tables that are each fine alone."""

import math
from collections.abc import Iterator
from itertools import product

from milpwaste.core.dataset import Dataset
from milpwaste.core.wording import figure, listing
from milpwaste.io.limits import MOST_ROUTES, MOST_ROWS, refuse_over
from milpwaste.models.network.reading import plants
from milpwaste.models.network.reading.chain import TechnologyChain
from milpwaste.models.network.reading.circles import circle_faults
from milpwaste.models.network.reading.names import name_faults
from milpwaste.models.network.records import rows_of, technologies_in, when
from milpwaste.models.network.tables import EACH_SITE, SOURCES

ROUNDING = 1e-6
"""By how much shares may miss a total of 1."""
_NOT_TAKEN = {"plants": ("material",), "investment": ("material",), "emissions": ("technology", "material", "site")}


def sure_faults(data: Dataset) -> Iterator[str]:
    """Those that a bad cell, which is read as a blank, cannot cause."""
    chain = TechnologyChain(data)
    _refuse_too_large(chain)
    yield from name_faults(chain)
    yield from _amounts_given_twice(data)
    yield from _ties(data)
    yield from _shares_above_one(data)
    yield from _probabilities(data)
    yield from plants.row_faults(data)
    yield from plants.size_faults(data)
    yield from _target_cells(data)


def faults(data: Dataset) -> Iterator[str]:
    yield from sure_faults(data)
    if not len(data["amounts"]) and all(amount is None for amount in data["sources"].values("amount")):
        yield f"{data['sources'].origin}: no waste is given. Add the column 'amount' here, or a table 'amounts'."
    for row, limits in enumerate(rows_of(data["targets"], "minimum", "maximum")):
        if limits == (-math.inf, math.inf):
            yield f"{data['targets'].where(row, 'maximum')}: the target has no limit. Give a minimum or a maximum."
    for row, (sender, source) in enumerate(rows_of(data["hauls"], "from", "source")):
        if source and sender not in (None, SOURCES):
            yield f"{data['hauls'].where(row, 'source')}: the row is for hauls from {sender}, so it takes no source."
    yield from circle_faults(TechnologyChain(data))


def _refuse_too_large(chain: TechnologyChain) -> None:
    data, advice = chain.data, "Merge neighbouring sources, or keep fewer sites, periods or scenarios."
    periods, scenarios = (max(1, len(data[table])) for table in ("periods", "scenarios"))
    for table in (data["plants"], data["targets"]):
        count = sum(len(data["sites"]) if site == EACH_SITE else 1 for site in table.texts("site")) * periods
        refuse_over(MOST_ROWS, count, "rows for each site and period", table.origin, advice)
    amounts = len(data["sources"]) * len(set(data["amounts"].texts("material")))
    hauls = max(amounts, sum(map(chain.haul_count, chain.links))) * periods * scenarios
    refuse_over(MOST_ROUTES, hauls, "hauls over all periods and scenarios", data.title, advice)


def _amounts_given_twice(data: Dataset) -> Iterator[str]:
    sources, amounts = data["sources"], data["amounts"]
    short = {name: row for row, (name, amount) in enumerate(rows_of(sources, "id", "amount")) if amount is not None}
    for row, (source, *rest) in enumerate(rows_of(amounts, "source", "material", "period", "scenario")):
        if source in short and rest == ["waste", None, None]:
            yield (
                f"{amounts.where(row, 'amount')}: the waste of '{source}' is a duplicate of "
                f"{sources.where(short[source], 'amount')}. Keep one."
            )


def _ties(data: Dataset) -> Iterator[str]:
    """A row for a period and a row for a scenario both hold where they meet, unless a third names both."""
    table = data["amounts"]
    rows = {key: row for row, key in enumerate(rows_of(table, "source", "material", "period", "scenario"))}
    halves: dict[tuple[str, str], tuple[list[str], list[str]]] = {}
    for source, material, period, scenario in rows:
        if bool(period) != bool(scenario):
            halves.setdefault((source, material), ([], []))[bool(scenario)].append(period or scenario)
    for key, (periods, scenarios) in halves.items():
        if tie := next((case for case in product(periods, scenarios) if (*key, *case) not in rows), None):
            first, second = sorted((rows[*key, tie[0], None], rows[*key, None, tie[1]]))
            yield (
                f"{table.where(second, 'amount')}: this row and row {table.row_numbers[first]} both give the {key[1]} "
                f"of '{key[0]}'{when(*tie)}. Settle the tie with a row that names both the period and the scenario."
            )


def _shares_above_one(data: Dataset) -> Iterator[str]:
    table, groups = data["outputs"], dict[tuple[str, str], dict[str, tuple[int, float]]]()
    for row, (*key, output, share) in enumerate(rows_of(table, "technology", "material", "output", "share")):
        groups.setdefault((key[0], key[1]), {})[output] = (row, share or 0.0)
    for (technology, material), outputs in groups.items():
        rows, shares = zip(*outputs.values())
        if technology and material and sum(shares) > 1 + ROUNDING:
            numbers = listing(str(table.row_numbers[row]) for row in rows)
            yield (
                f"{table.where(max(rows), 'share')}: the shares of what {technology} makes of {material} total "
                f"{sum(shares):.7g}, in rows {numbers}. They may total 1 at most."
            )


def _probabilities(data: Dataset) -> Iterator[str]:
    table = data["scenarios"]
    total = float(table.numbers("probability").sum())  # NaN if a cell is bad, which passes
    if len(table) and abs(total - 1) > ROUNDING:
        yield f"{table.where(len(table) - 1, 'probability')}: the probabilities total {total:.7g}, but must total 1."


def _target_cells(data: Dataset) -> Iterator[str]:
    table = data["targets"]
    for row, (measure, joined, least, most) in enumerate(rows_of(table, "measure", "technology", "minimum", "maximum")):
        for column in _NOT_TAKEN.get(measure, ()):
            if column in table.cells and table.cells[column][row] is not None:
                yield f"{table.where(row, column)}: a target on {measure} takes no {column}. Leave the cell blank."
        if measure in ("amount", "share") and not joined:
            yield f"{table.where(row, 'technology')}: a target on the {measure} needs a technology, or several with +."
        if least > most:
            yield f"{table.where(row, 'minimum')}: {figure(least)} is above the maximum, {figure(most)}."
        if measure == "share" and joined:
            whole = len(technologies_in(joined, data))  # one tonne may pass through each of them
            for column, limit in (("minimum", least), ("maximum", most)):
                if whole < limit < math.inf:
                    yield (
                        f"{table.where(row, column)}: {figure(limit)} is above 1, but this is a share. "
                        f"For {figure(limit)}%, type {limit / 100:g}."
                    )
