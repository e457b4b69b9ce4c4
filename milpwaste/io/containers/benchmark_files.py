"""Published capacitated facility location files, as the tables of a collection instance."""

from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from milpwaste.core.instance import Instance
from milpwaste.core.schema import Column, Value, number
from milpwaste.errors import InputError, unknown
from milpwaste.io.assembly import from_raw
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.containers.text import read_text
from milpwaste.io.limits import MOST_ROWS, refuse_over

FORMATS = ("holmberg", "orlib")


class _Token(NamedTuple):
    text: str
    row: int
    column: int


def read_benchmark(path: Path, layout: str, overrides: Mapping[str, object]) -> Instance:
    """Both layouts start with the counts of sites and sources, then each site's capacity and fixed cost."""
    if layout not in FORMATS:
        raise unknown("format", layout, FORMATS)
    findings, settings = Findings(), dict(overrides)
    sites, sources, numbers = _numbers(path, _tokens(path), settings.pop("capacity", None), findings)
    findings.raise_faults()

    site_rows = [[site + 1, *numbers[2 * site : 2 * site + 2]] for site in range(sites)]
    rest = numbers[2 * sites :]
    if layout == "holmberg":
        amounts, costs = rest[:sources], [rest[sources + source :: sources] for source in range(sources)]
    else:
        amounts = rest[:: sites + 1]
        costs = [rest[start + 1 : start + 1 + sites] for start in range(0, len(rest), sites + 1)]
    cost_rows = [[source, site, cost] for source, row in enumerate(costs, 1) for site, cost in enumerate(row, 1)]
    grids: dict[str, list[list[Value]]] = {
        "settings": [["setting", "value"], ["model", "collection"], ["single_source", layout == "holmberg"]],
        "sources": [["id", "amount"], *([source, amount] for source, amount in enumerate(amounts, 1))],
        "sites": [["id", "capacity", "fixed_cost"], *site_rows],
        "assignment_costs": [["source", "site", "cost"], *cost_rows],
    }
    raws = [RawTable.from_grid(name, str(path), enumerate(grid, 1)) for name, grid in grids.items()]
    return from_raw(raws, path.name, settings, findings)


def _tokens(path: Path) -> list[_Token]:
    lines = read_text(path).text.replace("\0", " ").replace("\x1a", " ").splitlines()  # padding of old systems
    refuse_over(MOST_ROWS, sum(len(line.split()) for line in lines), "numbers", path)
    return [
        _Token(text, row, column) for row, line in enumerate(lines, 1) for column, text in enumerate(line.split(), 1)
    ]


def _numbers(path: Path, tokens: list[_Token], capacity: object, findings: Findings) -> tuple[int, int, list[Value]]:
    def read(token: _Token, column: Column) -> Value:
        return findings.cell(token.text, column, str(path), token.row, str(token.column))

    if len(tokens) < 2:
        raise InputError(f"{path}: the file must start with the numbers of sites and of sources.")
    sites, sources = (int(read(token, Column("count", "whole", "", low=1)) or 0) for token in tokens[:2])
    findings.raise_faults()
    needed = 2 + 2 * sites + sources * (sites + 1)
    if len(tokens) < needed:
        raise InputError(f"{path}: {sites} sites and {sources} sources need {needed} numbers, not {len(tokens)}.")
    if len(tokens) > needed:
        findings.warnings.append(f"{path}: the {len(tokens) - needed} surplus numbers at its end are ignored.")
    for at in range(2, 2 + 2 * sites, 2):
        if capacity is not None:
            tokens[at] = tokens[at]._replace(text=str(capacity))
        elif tokens[at].text.lower() == "capacity":
            raise InputError(f"{path} does not state the sites' capacity. Give it with --set capacity=N.")
    any_number = number("number", "")
    return sites, sources, [read(token, any_number) for token in islice(tokens, 2, needed)]
