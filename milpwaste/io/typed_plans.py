"""A plan that was typed as a table: what is open, what flows, or both."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from milpwaste.core.catalogue import check
from milpwaste.core.dataset import Table
from milpwaste.core.instance import Instance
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
_ORIGINS = ("source", "town", "zone", "point", "origin")
_RESULTS_OWN = ("load", "least", "most", "capacity", "used_%")
_KNOWN = {*_ORIGINS, "site", "destination", "tier", *(column.name for column in (*FLOWS.columns, *OPENED.columns))}


def typed_plan(raws: Sequence[RawTable], instance: Instance, findings: Findings) -> Plan:
    """With no table of flows, the plan has none. With no table of sites, it opens what its flows need."""
    findings.all_tables, tables = raws, dict[str, Table]()
    ours = [raw for raw in raws if plain_name(raw.name) in ("sites", "opened", "flows")]  # as in a result's workbook
    for raw in (
        _with_standard_headings(with_header(raw.readable(), _KNOWN, (*_ORIGINS, "site", "from", "to", "id")))
        for raw in (ours if len(ours) > 1 else raws)
    ):
        names = set(map(plain_name, raw.header))
        if spec := FLOWS if {"from", "to"} <= names else OPENED if "id" in names else None:
            if spec.name in tables:
                raise InputError(f"{tables[spec.name].origin} and {raw.origin} both look like the {spec.name}.")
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
    return Plan.of(_needed(instance, flows) if opened is None else opened, flows)


def _with_standard_headings(raw: RawTable) -> RawTable:
    names = set(map(plain_name, raw.header))
    ours = dict.fromkeys(_ORIGINS, "from") | {"destination": "to", "tier": "table", "selected": "open"}
    ours["site"] = "id" if names.isdisjoint((*_ORIGINS, "from")) else "to"
    # The user's word stays in brackets, so that a message points to a column that they can find.
    renamed = {theirs: f"{name} ({theirs})" for theirs, name in ours.items() if name not in names}
    return replace(raw, header=[renamed.get(plain_name(heading), heading) for heading in raw.header])


def _without_apostrophe(name: str) -> str:
    """Our own CSV files put an apostrophe before what a spreadsheet would run."""
    return name[1:] if name.startswith(("'=", "'+", "'-", "'@")) else name


def _opened(table: Table, instance: Instance, findings: Findings) -> Iterator[Opening]:
    known = {row.key for row in facility_rows(instance.data)}
    always = set(instance.data.tables) - {tier for tier, _, _ in known}
    for row, (tier, site, option) in enumerate(zip(*map(table.texts, ("table", "id", "option")))):
        key = (plain_name(tier), _without_apostrophe(site), _without_apostrophe(option) or None)
        if key[0] in always:
            continue
        try:
            key = key if key in known else find_facility(instance.data, ":".join(filter(None, key))).key
        except InputError as fault:
            findings.faults.append(f"{table.where(row, 'id')}: {fault}")
        if all(table.cells[name][row] in (True, "open") for name in ("open", "status") if name in table.cells):
            yield Opening(*key)


def _flows(table: Table, instance: Instance, findings: Findings) -> Iterator[Flow]:
    data = instance.data
    ids = {name: {id_: at for at, id_ in enumerate(data[name].texts("id"))} for leg in data.schema.legs for name in leg}
    columns = (map(_without_apostrophe, table.texts(name)) for name in ("from", "to", *_FLOW_TEXTS))
    for row, (amount, start, end, *named, material, scenario, option) in enumerate(
        zip(table.values("amount"), *columns)
    ):
        legs = [
            leg
            for leg in data.schema.legs
            if start in ids[leg[0]] and end in ids[leg[1]] and all(plain_name(a) in ("", b) for a, b in zip(named, leg))
        ]
        if len(legs) != 1:
            findings.faults.append(_no_leg(table, row, legs, [name for each in ids.values() for name in each]))
            continue
        origins = data[legs[0][0]]
        if amount is None and "amount" not in origins.cells:
            findings.faults.append(
                f"{table.where(row, 'amount')}: it is blank, and the instance gives no amount for '{start}'."
            )
            continue
        moved = origins.cells["amount"][ids[legs[0][0]][start]] if amount is None else amount
        material = material or data.schema.materials.get(legs[0], "waste")
        yield Flow(legs[0][0], start, legs[0][1], end, material, float(moved or 0), scenario or None, option or None)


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
    rows = facility_rows(instance.data)
    statuses = {table: instance.data[table].texts("status") for table in {row.table for row in rows}}
    forced = {row.key for row in rows if statuses[row.table][row.position] == "open"}
    loaded = check(instance, Plan.of((Opening(*row.key) for row in rows), flows)).plan.openings
    return [site for site in loaded if site.load or site[:3] in forced]
