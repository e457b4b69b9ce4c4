"""What a study's figures are in, as far as its settings, its headings and its coordinates tell."""

import numpy as np

from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.dataset import Dataset
from milpwaste.io.cells.names import unit_in
from milpwaste.io.cells.units import mass_unit
from milpwaste.io.distances.places import GLOBE, measures_on, place_tables
from milpwaste.io.warnings.length_units import length_unit, times_the_straight_line


def unit_names(data: Dataset) -> UnitNames:
    currency, unit, distance_unit = (str(data.setting(name) or "") or None for name in UnitNames._fields)
    return UnitNames(currency, unit or _unit_of_amounts(data), distance_unit or _unit_of_distances(data))


def listed_distances(data: Dataset) -> str | None:
    """The table that gives the distances, if coordinates do not."""
    return next((name for name in ("distances", "roads") if name in data.tables), None)


def _unit_of_amounts(data: Dataset) -> str | None:
    stated = (mass_unit(unit_in(table.heading("amount"))) for table in data.tables.values())
    return next(filter(None, stated), None)


def _unit_of_distances(data: Dataset) -> str | None:
    scale = data.number("distance_scale")
    if listed := listed_distances(data):
        if scale == 1 and (stated := length_unit(unit_in(data[listed].heading("distance")))):
            return stated
        # In km, roads are a little longer than the straight line. In miles, many would be shorter.
        ratios = scale * np.array(times_the_straight_line(data, listed))
        return "km" if len(ratios) >= 3 and np.quantile(ratios, 0.1) > 0.95 and np.median(ratios) < 2.5 else None
    if scale != 1 or data.schema.priced_by in data.tables:
        return None
    return "km" if measures_on(data) == GLOBE else length_unit(unit_in(place_tables(data)[0].heading("x")))
