"""The columns that help to find a place, and are no part of the instance: its town and its region."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from milpwaste.core.dataset import Table
from milpwaste.core.wording import listing
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable, text_of
from milpwaste.io.locating.spelling import letters_of, words_of
from milpwaste.io.tables.reading import position_of

HEADINGS = {
    "town": "town city municipality village locality comune localita commune ville gemeinde ort stadt municipio cidade "
    "ciudad localidad concelho gemeente plaats gmina miasto miejscowosc obec kommun kommune kunta",
    "region": "state region regione regiao regio estado uf bundesland land wojewodztwo comunidad canton kanton kraj "
    "province provincia provincie prov departement departamento department county landkreis kreis powiat okres "
    "district distrito judet lan fylke maakunta prefecture oblast",
}
"""By which each is recognised. Large regions come first, because they have more rows to go by."""
_NAME = "name nome nom nombre naam nazwa"
"""These hold the town where the ids are numbers."""
_FILLERS = {"name", "nome", "nom", "nombre", "code", "sigla", "de", "do", "du", "del", "della", "of", "autonoma"}


class Clue(NamedTuple):
    heading: str
    by_row_number: Mapping[int, str]
    is_given: bool = False
    """By `--column`, and not recognised by its heading."""

    def cells(self, table: Table) -> list[str]:
        return [self.by_row_number.get(number, "") for number in table.row_numbers]


NO_CLUE = Clue("", {})


def is_clue(target: str) -> bool:
    """Of the `[TABLE.]COLUMN` in a `--column`."""
    return plain_name(target.rpartition(".")[2]) in HEADINGS


def clue(kind: str, table: Table, raw: RawTable, given: Mapping[str, str | None]) -> Clue:
    """The column that `--column` names, or else one with a fitting heading. It is empty if there is none."""
    named = {".".join(map(plain_name, target.split("."))): heading for target, heading in given.items()}
    target = next((each for each in (f"{table.spec.name}.{kind}", kind) if each in named), None)
    if target is None:
        position = _recognised(kind, table, raw)
    else:
        position = position_of(heading, raw) if (heading := named[target]) else None
    if position is None:
        return NO_CLUE
    cells = dict(zip(raw.row_numbers, map(text_of, raw.column(position))))
    return Clue(raw.header[position], cells, is_given=target is not None)


def _recognised(kind: str, table: Table, raw: RawTable) -> int | None:
    has_names = any(letter.isalpha() for name in table.texts("id") for letter in name)
    known = f"{HEADINGS[kind]} {'' if has_names or kind != 'town' else _NAME}".split()
    unread = {at: _gist(heading) for at, heading in enumerate(raw.header) if heading in table.ignored}
    found = [at for word in known for at, gist in unread.items() if gist == word]
    if kind == "town":
        found = [at for at in found if any(letter.isalpha() for cell in raw.column(at) for letter in text_of(cell))]
    varied = [at for at in found if len(set(map(text_of, raw.column(at)))) > 1]
    return next(iter(varied + found), None)


def _gist(heading: str) -> str:
    """`provincia` for `Sigla provincia`."""
    words = words_of(plain_name(heading))
    return " ".join([word for word in words if word not in _FILLERS] or words)


def with_distinct_ids(table: Table, regions: Sequence[str], findings: Findings) -> Table:
    """Rows of one name in two regions are two places. Each gets its region after its name."""
    regions_of: dict[str, dict[str, str]] = defaultdict(dict)
    for name, region in zip(table.texts("id"), regions):
        if name and region:
            regions_of[name].setdefault(letters_of(region), region)
    ids = tuple(
        f"{name} ({regions_of[name][letters_of(region)]})" if region and len(regions_of[name]) > 1 else cell
        for name, region, cell in zip(table.texts("id"), regions, table.cells["id"])
    )
    if renamed := [str(new) for new, old in zip(ids, table.cells["id"]) if new != old]:
        findings.warnings.append(
            f"{table.origin}: rows with one name in different regions are taken as different places, and are called "
            f"{listing(dict.fromkeys(renamed))}. If they are one place, give --column {table.spec.name}.region="
        )
    return replace(table, cells={**table.cells, "id": ids})
