"""The cells that hold a plant open in just some periods, or closed, or in use at any size."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import FacilityKey, Runs
from milpwaste.core.plan import Opening
from milpwaste.core.schema import Value
from milpwaste.errors import InputError, unknown
from milpwaste.models.network.records import ONLY, Plant, periods_of, plants_of


def facility_key(plant: Plant) -> FacilityKey:
    return Opening("plants", plant.site, plant.technology, size=plant.size or None).key


def with_a_row_each(data: Dataset, plants: Sequence[Plant]) -> Dataset:
    """A `*` row becomes a row for each site. Each keeps its row number, for messages."""
    table = data["plants"]
    cells = {column: tuple(cells[plant.row] for plant in plants) for column, cells in table.cells.items()}
    cells["site"] = tuple(plant.site for plant in plants)
    table = replace(table, cells=cells, row_numbers=tuple(table.row_numbers[plant.row] for plant in plants))
    return replace(data, tables={**data.tables, "plants": table})


def holding_cells(plants: Sequence[Plant], periods: Sequence[str], runs: Runs) -> dict[FacilityKey, dict[str, Value]]:
    held = {plant: _positions(plant, periods, runs[key]) for plant in plants if (key := facility_key(plant)) in runs}
    # An extension that takes the place of an existing size needs that status, and keeps that size closed anyway.
    extended = {(*plant.key[:2], plant.extends, run[0]) for plant, run in held.items() if run}
    return {
        facility_key(plant): _cells(plant, periods, run)
        for plant, run in held.items()
        if run or plant.status != "existing" or (*plant.key, plant.periods[0]) not in extended
    }


def kept_in_use(data: Dataset, sizes: Sequence[FacilityKey]) -> Dataset:
    """A status holds one size, and would settle when the plant grows. Targets leave that to the solve."""
    site, technology = sizes[0][1:3]
    able = [plant for plant in plants_of(data) if facility_key(plant) in sizes and plant.status != "closed"]
    if not able:
        raise InputError(f"Each size of {technology} at {site} is closed. Open one as '{site}:{technology}:SIZE'.")
    periods = [each.id or None for at, each in enumerate(periods_of(data)) if any(at in size.periods for size in able)]
    rows: list[dict[str, Value]] = [
        {"measure": "plants", "technology": technology, "site": site, "period": period, "minimum": 1.0}
        for period in periods
    ]
    table = data["targets"]
    cells = {
        column: (*table.cells.get(column, [None] * len(table)), *(row.get(column) for row in rows))
        for column in dict.fromkeys((*table.cells, *rows[0]))
    }
    first = max(table.row_numbers, default=1) + 1
    table = replace(table, cells=cells, row_numbers=(*table.row_numbers, *range(first, first + len(rows))))
    names = ", ".join(plant.size for plant in able if plant.size)
    note = (
        f"{technology} at {site} stays in use, at a size that the solve chooses: {names}. "
        f"For that, a minimum of 1 plant in each period is added to the targets, from row {first}."
    )
    return replace(data, tables={**data.tables, "targets": table}, warnings=(*data.warnings, note))


def _positions(plant: Plant, periods: Sequence[str], run: Collection[str | None]) -> list[int]:
    for period in run:
        if (period or ONLY) not in periods:
            raise unknown("period", str(period), [name for name in periods if name])
    positions = [at for at, name in enumerate(periods) if (name or None) in run]
    if positions and positions[-1] - positions[0] >= len(positions):
        raise InputError(f"{plant.name} closes and opens again, but may have only one unbroken run of periods.")
    return positions


def _cells(plant: Plant, periods: Sequence[str], run: list[int]) -> dict[str, Value]:
    cells: dict[str, Value] = {"status": "open" if run else "closed"}
    if plant.status == "existing":  # it stands already, whatever its status now says
        cells["build_cost"] = None
    if run and run != list(plant.periods):
        cells |= {"first_period": periods[run[0]], "last_period": periods[run[-1]]}
    return cells
