"""Coordinates for the rows of an import that have none."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from milpwaste.core.dataset import Table
from milpwaste.core.schema import PLACE
from milpwaste.core.wording import listing
from milpwaste.errors import InputError, did_you_mean
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.raw import RawTable, text_of
from milpwaste.io.distances.places import FLAT, GLOBE, points
from milpwaste.io.locating import columns, messages
from milpwaste.io.locating.choosing import Choice, Point, Wanted, choose
from milpwaste.io.locating.countries import country_called
from milpwaste.io.locating.gazetteer import CREDIT, gazetteer_of
from milpwaste.io.locating.spelling import letters_of

_NUMBER = r"\s*([+−-]?\d+(?:\.\d+)?)\s*"
_POINT = re.compile(rf"[(\[]?{_NUMBER}[,; ]{_NUMBER}[)\]]?")


class TownFinder:
    """Takes an import's tables of places in their order, so that a site finds the source of its name."""

    def __init__(
        self, country: str, at: Mapping[str, object], headings: Mapping[str, str | None], findings: Findings
    ) -> None:
        """`at` has coordinates or a town for some ids. `headings` has the `--column` of each town and region."""
        self._country, self._headings, self._findings = country_called(country), headings, findings
        self._at = {letters_of(str(name)): _point_or_town(name, place) for name, place in at.items()}
        self._at_names = [str(name) for name in at]
        self._untyped: list[str] = []
        self._known: dict[Point, str] = {}
        self._earlier: dict[str, dict[str, Point]] = {}
        self._has_looked_up = self._has_doubts = self._has_missing = False

    def take_note(self, table: Table) -> None:
        """Of typed coordinates, which show where the study is, whichever table they are in."""
        self._known |= dict.fromkeys(_typed(table).values(), "")

    def with_distinct_ids(self, table: Table, raw: RawTable) -> Table:
        regions = columns.clue("region", table, raw, self._headings).cells(table)
        return columns.with_distinct_ids(table, regions, self._findings)

    def located(self, table: Table, raw: RawTable, must_find_all: bool) -> Table:
        town, region = self._town_column(table, raw), columns.clue("region", table, raw, self._headings)
        ids, regions = table.texts("id"), region.cells(table)
        blank = [row for row, name in enumerate(ids) if name and _has_no_coordinate(table, row)]
        names = [self._at.get(letters_of(name)) or its_town or name for name, its_town in zip(ids, town.cells(table))]
        placed = _typed(table) | {row: given for row in blank if isinstance(given := names[row], tuple)}
        wanted = {row: Wanted(name, regions[row]) for row in blank if isinstance(name := names[row], str)}
        shared = {row: point for row, each in wanted.items() if (point := self._of_earlier_table(each))}
        self._known |= {point: regions[row] for row, point in (placed | shared).items()}
        choices = self._looked_up({row: each for row, each in wanted.items() if row not in shared})
        placed |= shared | {row: (choice.town.lat, choice.town.lon) for row, choice in choices.items()}
        for row, point in placed.items():
            self._known.setdefault(point, regions[row])
            self._earlier.setdefault(letters_of(ids[row]), {}).setdefault(letters_of(regions[row]), point)
        self._untyped += [ids[row] for row in blank]
        used = {kind: each.heading for kind, each in (("town", town), ("region", region)) if each.heading and wanted}
        self._findings.warnings.extend(_summary(table, len(choices), len(shared), self._country.name, used))
        self._findings.warnings.extend(messages.choice_warnings(table, choices))
        if missing := [row for row in wanted if row not in placed]:
            self._has_missing = True
            said = self._findings.faults if must_find_all or not placed else self._findings.warnings
            said.append(messages.not_found(table, missing, self._country.name))
        ignored = tuple(heading for heading in table.ignored if heading not in used.values())
        return _with_points(replace(table, ignored=ignored), placed)

    def finish(self) -> None:
        """Adds what is said once for all tables."""
        findings, known = self._findings, set(map(letters_of, self._untyped))
        if self._has_missing:
            said, skip = (findings.faults, " To leave such places out, give --skip-unlocated.")
            if not findings.faults:
                said, skip = findings.warnings, ""
            said.append(f"For a place that is not found, {messages.HOW_TO_PLACE}.{skip}")
        elif self._has_doubts:
            findings.warnings.append(f"To move a place, {messages.HOW_TO_PLACE}.")
        findings.faults.extend(
            f"--at: no place without coordinates is called '{name}'.{did_you_mean(name, self._untyped)}"
            for name in self._at_names
            if letters_of(name) not in known
        )
        if self._has_looked_up:
            findings.warnings.append(CREDIT)

    def _town_column(self, table: Table, raw: RawTable) -> columns.Clue:
        """If the ids are towns themselves, a column such as Municipality holds the larger places that they are in."""
        town = columns.clue("town", table, raw, self._headings)
        if town.is_given or not town.heading or len(_typed(table)) == len(table):
            return town
        ids_found = sum(bool(gazetteer_of(self._country.code).called(name)) for name in table.texts("id"))
        return columns.NO_CLUE if 2 * ids_found > len(table) else town

    def _of_earlier_table(self, wanted: Wanted) -> Point | None:
        """Two tables that are each numbered from 1 do not list the same places."""
        if not any(map(str.isalpha, wanted.name)):
            return None
        region = letters_of(wanted.region)
        by_region = self._earlier.get(letters_of(wanted.name), {})
        return next((point for other, point in by_region.items() if other == region or not (other and region)), None)

    def _looked_up(self, wanted: Mapping[int, Wanted]) -> dict[int, Choice]:
        if not wanted:
            return {}
        choices = choose(list(wanted.values()), self._known, gazetteer_of(self._country.code))
        self._has_looked_up |= bool(choices)
        self._has_doubts |= any(choice.doubt for choice in choices.values())
        return {row: choices[each] for row, each in wanted.items() if each in choices}


def _point_or_town(name: object, place: object) -> Point | str:
    text = ",".join(map(str, place)) if isinstance(place, Sequence) and not isinstance(place, str) else text_of(place)
    if found := _POINT.fullmatch(text):
        lat, lon = (float(number.replace("−", "-")) for number in found.groups())
        if abs(lat) <= 90 and abs(lon) <= 180:
            return lat, lon
    elif text[:1].isalpha() or text[:1] == "'":
        return text
    raise InputError(f"--at {name}: '{text}' is neither a town nor a latitude and a longitude, such as 44.50,11.09.")


def _typed(table: Table) -> dict[int, Point]:
    rows = enumerate(points(table, GLOBE).tolist())
    return {row: (lat, lon) for row, (lat, lon) in rows if np.isfinite([lat, lon]).all()}


def _has_no_coordinate(table: Table, row: int) -> bool:
    """A row with x,y, or with half of lat,lon, is left as it was typed."""
    return all(table.cells[axis][row] is None for axis in (*FLAT, *GLOBE) if axis in table.cells)


def _with_points(table: Table, placed: Mapping[int, Point]) -> Table:
    if not placed:
        return table
    cells = dict(table.cells)
    for at, axis in enumerate(GLOBE):
        cells[axis] = tuple(placed[row][at] if row in placed else old for row, old in enumerate(table.values(axis)))
    order = dict.fromkeys(column.name for column in (*PLACE, *table.spec.columns))
    return replace(table, cells={name: cells[name] for name in order if name in cells})


def _summary(table: Table, found: int, shared: int, country: str, used: Mapping[str, str]) -> Iterator[str]:
    ways = [f"{found:,} by name in {country}"] * bool(found)
    ways += [f"{shared:,} at the place of the same name in an earlier table"] * bool(shared)
    helps = "".join(f" The column '{heading}' is read as the {kind}." for kind, heading in used.items())
    if ways:
        yield f"{table.origin}: of {len(table):,} {table.spec.name}, --locate placed {listing(ways)}.{helps}"
