"""Tables, columns and settings that look as if they counted, and do not."""

from collections.abc import Iterator, Sequence

from milpwaste.core.catalogue import MODELS, problem
from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.schema import AMOUNT, FACILITY, PLACE, Schema, TableSpec
from milpwaste.core.wording import listing
from milpwaste.errors import near_miss
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.tables.layout import SEARCHED_ROWS, known_headings

_DESCRIPTIVE = {"name", "format", "model", "source", "from_table", "to_table", *(column.name for column in PLACE)}
"""Headings that people use for notes on a row."""
_IN_ANY_MODEL = {AMOUNT.name, "price", "cost", "site", *(column.name for column in FACILITY)}
_ADVICE = {
    "site": "To tie a place to a site, give it that route alone in distances.",
    "transport_cost": "It is a setting, with one value for every haul. A rate for each leg needs the `network` model.",
}


def unused_tables(raws: Sequence[RawTable], schema: Schema) -> Iterator[str]:
    """Those that are misspelt, belong to another model, or have the columns of one of ours. Notes pass in silence."""
    names = [plain_name(raw.name) for raw in raws]
    unknown = {name: raw for name, raw in zip(names, raws) if name not in ("settings", *schema.tables)}
    for name in (name for name in schema.tables if name not in names):
        if guess := near_miss(name, list(unknown)):
            yield f"{unknown.pop(guess).origin} is ignored. Did you mean '{name}'?"
    for name, raw in unknown.items():
        if not raw.rows:
            continue
        if models := [model for model in MODELS if name in problem(model).instance.schema.tables]:
            yield (
                f"{raw.origin} is ignored: the {schema.model} model has no such table, but {listing(models)} "
                f"{'has' if len(models) == 1 else 'have'}. Change the setting model, or remove the table."
            )
        elif alike := [spec.name for spec in schema.tables.values() if _has_columns_of(raw, spec)]:
            yield (
                f"{raw.origin} is ignored, though it has the columns of {alike[0]}. If its rows should count, "
                f"they belong in a table named {alike[0]}."
            )


def _has_columns_of(raw: RawTable, spec: TableSpec) -> bool:
    needed = {column.name for column in spec.columns if not column.optional or column.name == "distance"}
    rows = [raw.header] if raw.header else raw.rows[:SEARCHED_ROWS]
    return len(needed) > 1 and any(known_headings(row, needed) == len(needed) for row in rows)


def unused_columns(data: Dataset) -> Iterator[str]:
    """Those that mean something in another table, or as a setting."""
    schema = data.schema
    for table in data.tables.values():
        for heading in table.ignored:
            name = plain_name(heading)
            tables_with_it = [
                spec.name for spec in schema.tables.values() if name in (each.name for each in spec.columns)
            ]
            is_known = tables_with_it or name in schema.settings or name in _IN_ANY_MODEL
            if (
                not is_known
                or name in _DESCRIPTIVE
                or table.spec.name in tables_with_it
                or _is_read_too(data, table, heading)
            ):
                continue
            home = (
                f"It is read in {listing(tables_with_it)}."
                if tables_with_it
                else "It is a setting." * (name in schema.settings)
            )
            is_elsewhere = tables_with_it and name in schema.settings
            home = home if is_elsewhere else _ADVICE.get(name, home)
            advice = f"{home} If it is only a note, give it another heading.".strip()
            yield f"{table.origin}: the column '{heading}' is ignored, as {table.spec.name} has no {name}. {advice}"


def _is_read_too(data: Dataset, table: Table, heading: str) -> bool:
    """One list of towns often serves as two tables, with the columns of both."""
    ids = set(table.cells.get("id", ()))
    return any(
        (other.origin == table.origin and heading not in other.ignored)
        or (plain_name(heading) in other.cells and bool(ids) and ids <= set(other.cells.get("id", ())))
        for other in data.tables.values()
        if other is not table
    )


def unused_settings(data: Dataset) -> Iterator[str]:
    """And the tables that another table overrules."""
    listed = next((name for name in ("distances", "roads") if name in data.tables), None)
    reasons = {}
    if listed:
        reasons["metric"] = f"the table {listed} gives the distances"
    if listed != "distances" and data.setting("symmetric"):
        reasons["symmetric"] = "there is no table distances"
    if not any(table.spec.route_column for table in data.tables.values()):
        reasons["no_route"] = "no table lists routes"
    if (priced := data.schema.priced_by) in data.tables:
        if data.setting("transport_cost") != 1:
            reasons["transport_cost"] = f"the table {priced} gives the hauls' costs"
        if listed and "max_distance" not in data.settings:
            yield (
                f"{data[listed].origin} only tells which routes exist, as the table {priced} gives their costs. "
                f"To pay by distance, remove {priced}; to limit the distance, set max_distance=N."
            )
    for name, reason in reasons.items():
        if name in data.settings:
            yield f"The setting {name} has no effect, as {reason}. Remove it, or set {name}= to leave it blank."
