"""A plan that was typed as a table: what is open, what flows, or both."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from milpwaste.core.catalogue import check, problem
from milpwaste.core.dataset import Table
from milpwaste.core.instance import FacilityKey, Instance
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.core.schema import AMOUNT, ID, STATUS, Column, Leg, TableSpec, optional, text
from milpwaste.core.wording import listing
from milpwaste.errors import InputError, did_you_mean
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.facility_names import facility_rows, find_facility
from milpwaste.io.tables.layout import with_header
from milpwaste.io.tables.reading import read_table

_FLOW_TEXTS = ("from_table", "to_table", "material", "scenario", "option")
FLOWS = TableSpec(
    "flows",
    "What moves where.",
    (text("from", ""), text("to", ""), optional(AMOUNT), *(optional(text(name, "")) for name in _FLOW_TEXTS)),
)
OPENED = TableSpec(
    "opened",
    "What is open.",
    (ID, optional(text("table", "")), optional(text("option", "")), STATUS, optional(Column("open", "flag", ""))),
)
_TIMED_COLUMNS = {"flows": ("period", "from_option"), "opened": ("size", "period", "first_period", "last_period")}
_ORIGINS = ("source", "town", "zone", "point", "origin")
_RESULTS_OWN = ("load", "least", "most", "capacity", "used_%", "peak_load", "distance", "cost")
_KNOWN = {*_ORIGINS, "site", "destination", "tier", *(column.name for column in (*FLOWS.columns, *OPENED.columns))}


def typed_plan(raws: Sequence[RawTable], instance: Instance, findings: Findings) -> Plan:
    """With no table of flows, the plan has none. With no table of sites, it opens what its flows need."""
    findings.all_tables, tables = raws, dict[str, Table]()
    timed = problem(instance.model).timed_plans
    ours = [raw for raw in raws if plain_name(raw.name) in ("sites", "opened", "flows")]  # as in a result's workbook
    for raw in (
        _with_standard_headings(with_header(raw.readable(), _KNOWN, (*_ORIGINS, "site", "from", "to", "id")))
        for raw in (ours if len(ours) > 1 else raws)
    ):
        names = set(map(plain_name, raw.header))
        if spec := FLOWS if {"from", "to"} <= names else OPENED if "id" in names else None:
            if spec.name in tables:
                raise InputError(f"{tables[spec.name].origin} and {raw.origin} both look like the {spec.name}.")
            if timed:
                spec = replace(
                    spec, columns=(*spec.columns, *(optional(text(each, "")) for each in _TIMED_COLUMNS[spec.name]))
                )
            tables[spec.name] = table = read_table(raw, spec, findings)
            if unread := [heading for heading in table.ignored if plain_name(heading) not in _RESULTS_OWN]:
                names_read = listing(column.name for column in spec.columns)
                findings.warnings.append(
                    f"{raw.origin}: {listing(unread)} is not read. A plan's columns are {names_read}."
                )
    if not any(map(len, tables.values())):
        raise InputError(
            f"{raws[0].origin}: a plan needs rows under the columns from and to (and amount, to split one), "
            "or under a column id that lists the open sites."
        )
    findings.raise_faults()
    flows = list(_flows(tables["flows"], instance, findings)) if "flows" in tables else []
    opened = list(_opened(tables["opened"], instance, findings)) if "opened" in tables else None
    findings.raise_faults()
    if opened is None and timed:
        findings.warnings.append("The table lists flows but no plants, so it is given the cheapest that carry them.")
    return Plan.of((timed.needed if timed else _needed)(instance, flows) if opened is None else opened, flows)


def _with_standard_headings(raw: RawTable) -> RawTable:
    names = set(map(plain_name, raw.header))
    ours = dict.fromkeys(_ORIGINS, "from") | {"destination": "to", "tier": "table", "selected": "open"}
    ours |= {"technology": "option", "to_technology": "option", "from_technology": "from_option"}
    ours["site"] = "id" if names.isdisjoint((*_ORIGINS, "from")) else "to"
    # The user's word stays in brackets, so that a message points to a column that they can find.
    renamed = {theirs: f"{name} ({theirs})" for theirs, name in ours.items() if name not in names}
    return replace(raw, header=[renamed.get(plain_name(heading), heading) for heading in raw.header])


def _without_apostrophe(name: str) -> str:
    """Our own CSV files put an apostrophe before what a spreadsheet would run."""
    return name[1:] if name.startswith(("'=", "'+", "'-", "'@")) else name


def _names(table: Table, *columns: str) -> Iterator[tuple[str, ...]]:
    """Row by row. A column that this model's plans lack is blank."""
    blank = (None,) * len(table)
    return zip(*((_without_apostrophe(str(cell or "")) for cell in table.cells.get(name, blank)) for name in columns))


def _opened(table: Table, instance: Instance, findings: Findings) -> Iterator[Opening]:
    known = {row.key for row in facility_rows(instance)}
    always = set(instance.data.tables) - {key[0] for key in known}
    rows = _names(table, "table", "id", "option", "size", "period", "first_period", "last_period")
    for row, (tier, site, option, size, period, first, last) in enumerate(rows):
        key = Opening(plain_name(tier), site, option or None, size=size or None).key
        if key[0] in always and not problem(instance.model).timed_plans:
            continue
        try:
            key = key if key in known else find_facility(instance, ":".join(filter(None, key))).key
            run = _run(instance, key, period or first, period or last)
        except InputError as fault:
            findings.faults.append(f"{table.where(row, 'id')}: {fault}")
            continue
        if all(table.cells[name][row] in (True, "open") for name in ("open", "status") if name in table.cells):
            yield from (Opening.of(key, each) for each in run)


def _run(instance: Instance, key: FacilityKey, first: str, last: str) -> Sequence[str | None]:
    """A blank is the first, or the last, in which it may be open."""
    whole = instance.whole_run(key)
    if not first and not last:
        return whole
    periods = instance.data["periods"].texts("id")
    start, end = first or str(whole[0]), last or str(whole[-1])
    for name in (first, last):
        if name and name not in periods:
            raise InputError(f"The instance has no period '{name}'.{did_you_mean(name, periods)}")
    if not (run := periods[periods.index(start) : periods.index(end) + 1]):
        raise InputError(f"Its first period, {start}, is after its last, {end}.")
    return run


def _flows(table: Table, instance: Instance, findings: Findings) -> Iterator[Flow]:
    data, timed = instance.data, problem(instance.model).timed_plans
    ids = {name: {id_: at for at, id_ in enumerate(data[name].texts("id"))} for leg in data.schema.legs for name in leg}
    rows = zip(table.values("amount"), _names(table, "from", "to", *_FLOW_TEXTS, "period", "from_option"))
    for row, (amount, (start, end, from_table, to_table, material, *rest)) in enumerate(rows):
        named = plain_name(from_table), plain_name(to_table)
        legs = [
            leg
            for leg in data.schema.legs
            if start in ids[leg[0]] and end in ids[leg[1]] and all(a in ("", b) for a, b in zip(named, leg))
        ]
        if len(legs) > 1 and "from_option" in table.cells:  # only a plant has one, and the first leg is the sources'
            legs = legs[1:] if rest[-1] else legs[:1]
        if len(legs) != 1:
            findings.faults.append(_no_leg(table, row, legs, [name for each in ids.values() for name in each]))
            continue
        leg, moved = legs[0], math.nan if amount is None else float(amount)
        scenario, option, period, from_option = (each or None for each in rest)
        flow = Flow(leg[0], start, leg[1], end, material, moved, scenario, option, period, from_option)
        try:
            yield from timed.flows_meant(instance, flow) if timed else [_filled(instance, flow, ids[leg[0]][start])]
        except InputError as fault:
            where = f"{table.origin}, row {table.row_numbers[row]}" if timed else table.where(row, "amount")
            findings.faults.append(f"{where}: {fault}")


def _filled(instance: Instance, flow: Flow, origin: int) -> Flow:
    """With no amount, it is all that its origin has."""
    origins = instance.data[flow.from_table]
    if math.isnan(flow.amount):
        if "amount" not in origins.cells:
            raise InputError(f"it is blank, and the instance gives no amount for '{flow.origin}'.")
        flow = flow._replace(amount=float(origins.cells["amount"][origin] or 0))
    usual = instance.schema.materials.get((flow.from_table, flow.to_table), "waste")
    return flow._replace(material=flow.material or usual)


def _no_leg(table: Table, row: int, legs: Sequence[Leg], places: list[str]) -> str:
    start, end = (str(table.cells[column][row]) for column in ("from", "to"))
    for column, name in (("from", start), ("to", end)):
        if name not in places:
            hint = did_you_mean(name, places) if row < 100 else ""
            return f"{table.where(row, column)}: '{name}' is not a place of the instance.{hint}"
    if legs:
        choices = " or ".join(" to ".join(leg) for leg in legs)
        return f"{table.where(row, 'to')}: this may be {choices}. Add the columns from_table and to_table."
    return f"{table.where(row, 'to')}: nothing moves from '{start}' to '{end}' in this model."


def _needed(instance: Instance, flows: list[Flow]) -> list[Opening]:
    """Open everything, and see what the checker finds in use."""
    rows = facility_rows(instance)
    forced = {row.key for row in rows if row.status == "open"}
    loaded = check(instance, Plan.of((Opening.of(row.key) for row in rows), flows)).plan.openings
    return [site for site in loaded if site.load or site.key in forced]
