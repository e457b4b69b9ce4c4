"""What a result keeps of its instance, so that it can be drawn without it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from milpwaste.core.dataset import Dataset
from milpwaste.core.records import RecordField, read_rows
from milpwaste.core.schema import STATUS

_NUMBERS = ("x", "y", "lat", "lon", "capacity")


class Place(NamedTuple):
    table: str
    id: str
    opened_in: str | None = None
    """For a candidate, the table of the plan's rows that open it: its options', or else its own."""
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    capacity: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value is not None}


def places_of(data: Dataset) -> Iterator[Place]:
    """In the schema's order, which is upstream first."""
    options = {spec.site_table: spec.name for spec in data.schema.own_tables if spec.has(STATUS.name)}
    for spec in (spec for spec in data.schema.own_tables if spec.holds_places):
        table, opened_in = data[spec.name], options.get(spec.name, spec.name if STATUS in spec.columns else None)
        columns: list[Any] = [table.cells.get(name, [None] * len(table)) for name in _NUMBERS]
        yield from (Place(spec.name, name, opened_in, *numbers) for name, *numbers in zip(table.texts("id"), *columns))


def places_from(rows: Any) -> tuple[Place, ...]:
    cells = (RecordField("table"), RecordField("id"), RecordField("opened_in", needed=False))
    numbers = (RecordField(name, numeric=True, needed=False) for name in _NUMBERS)
    return tuple(Place(*row) for row in read_rows("places", rows, (*cells, *numbers)))
