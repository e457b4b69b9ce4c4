"""The options of `import` that find places by name, checked against its files."""

from collections.abc import Iterator, Mapping

from milpwaste.core.schema import Schema
from milpwaste.errors import InputError, unknown
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.importing.options import ImportOptions, no_such_heading
from milpwaste.io.locating.columns import is_clue
from milpwaste.io.locating.locator import TownFinder
from milpwaste.io.tables.reading import ColumnMapping, position_of, read_table


def locator_for(
    options: ImportOptions,
    schema: Schema,
    places: Mapping[str, RawTable],
    mappings: Mapping[str, ColumnMapping],
    findings: Findings,
) -> TownFinder | None:
    """None without `--locate`. `places` has the tables of places, each with its header."""
    if options.locate is None:
        if options.at:
            raise InputError("--at places the names that --locate does not find. Give --locate COUNTRY too.")
        return None
    headings = {target: heading for target, heading in options.headings.items() if is_clue(target)}
    findings.faults.extend(_absent(headings, places))
    locator = TownFinder(options.locate, options.at, headings, findings)
    for name, raw in places.items():
        unheard = Findings(hints=findings.hints, all_tables=findings.all_tables)  # the reading proper will say it
        locator.take_note(read_table(raw, schema.tables[name], unheard, mappings[name]))
    return locator


def _absent(headings: Mapping[str, str | None], places: Mapping[str, RawTable]) -> Iterator[str]:
    for target, heading in headings.items():
        table = plain_name(target.rpartition(".")[0])
        if table and table not in places:
            raise unknown("table of places", table, places)
        searched = [places[table]] if table else list(places.values())
        if heading and all(position_of(heading, raw) is None for raw in searched):
            yield from dict.fromkeys(no_such_heading(raw, heading, target) for raw in searched)
