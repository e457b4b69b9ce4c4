"""Rows of `plants` that contradict themselves or each other, or that probably mean something else."""

import math
from collections.abc import Iterator
from itertools import combinations

from milpwaste.core.dataset import Dataset
from milpwaste.core.wording import figure, listing
from milpwaste.errors import did_you_mean
from milpwaste.models.network.records import Plant, periods_of, plants_of, rows_of, when

Sizes = dict[str, Plant]
"""Those of one technology at one site, by name."""


def row_faults(data: Dataset) -> Iterator[str]:
    table, order = data["plants"], {name: at for at, name in enumerate(data["periods"].texts("id"))}
    for row, (least, most, first, last) in enumerate(
        rows_of(table, "minimum", "capacity", "first_period", "last_period")
    ):
        if least > most:
            yield f"{table.where(row, 'minimum')}: {figure(least)} is above the capacity, {figure(most)}."
        if first in order and last in order and order[first] > order[last]:
            yield f"{table.where(row, 'first_period')}: {first} comes after the last_period, {last}."


def size_faults(data: Dataset) -> Iterator[str]:
    """A fault in a `*` row is given for its first site only."""
    table, faults = data["plants"], dict[tuple[int, str], str]()
    names = {"", *data["periods"].texts("id")}
    if not names >= {*table.texts("first_period"), *table.texts("last_period")}:
        return  # an unknown period is reported already
    if any(None in row for row in rows_of(table, "site", "technology")):
        return
    for sizes in _by_site_and_technology(data):
        for plant, column, fault in (*_bad_extensions(sizes), *_open_together(data, sizes)):
            faults.setdefault((plant.row, column), fault)
    yield from (f"{table.where(*cell)}: {fault}" for cell, fault in sorted(faults.items()))


def _by_site_and_technology(data: Dataset) -> list[Sizes]:
    groups: dict[tuple[str, str], Sizes] = {}
    for plant in plants_of(data):
        groups.setdefault(plant.key[:2], {})[plant.size] = plant
    return list(groups.values())


def _bad_extensions(sizes: Sizes) -> Iterator[tuple[Plant, str, str]]:
    for plant in sizes.values():
        if plant.extends is not None and plant.extends not in sizes:
            others = [name for name in sizes if name and name != plant.size]
            hint = did_you_mean(plant.extends, others) or (
                f" It has: {listing(others)}." if others else " Give that size a row, and a name in the column size."
            )
            yield plant, "extends", f"{plant.technology} at {plant.site} has no size '{plant.extends}'.{hint}"
        elif (circle := _circle_from(plant, sizes)) and plant.row == min(sizes[name].row for name in circle):
            told = ", which extends ".join([*circle[1:], plant.size])
            yield plant, "extends", f"{plant.name} extends {told}. That is a circle: leave one of these cells blank."


def _circle_from(plant: Plant, sizes: Sizes) -> list[str]:
    """The sizes through which it extends itself, if it does."""
    names, base = [plant.size], plant.extends
    while base is not None and base in sizes and base not in names:
        names.append(base)
        base = sizes[base].extends
    return names if base == plant.size else []


def _open_together(data: Dataset, sizes: Sizes) -> Iterator[tuple[Plant, str, str]]:
    forced = sorted((plant for plant in sizes.values() if plant.status == "open"), key=lambda plant: plant.row)
    for one, other in combinations(forced, 2):
        if both := set(one.periods) & set(other.periods):
            period, row = periods_of(data)[min(both)].id, data["plants"].row_numbers[one.row]
            fault = f"{other.name} and {one.name}, in row {row}, are both open{when(period)}."
            yield other, "status", f"{fault} At most one size can be open at a time."


def lifted_limits(data: Dataset) -> Iterator[str]:
    """A blank is no limit, where the planner may have meant that an extension adds nothing."""
    lifting = {
        plant.row: f"it is blank, so {plant.name} has no limit, though {plant.extends} has one."
        for sizes in reversed(_by_site_and_technology(data))
        for plant in sizes.values()
        if plant.extends and sizes[plant.extends].total_capacity < plant.total_capacity == math.inf
    }
    for row, warning in sorted(lifting.items()):
        yield f"{data['plants'].where(row, 'total_capacity')}: {warning} If it adds no room, type 0."
