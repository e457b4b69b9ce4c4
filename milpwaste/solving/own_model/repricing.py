"""A bound on the user's model from our own `auto`, which knows nothing of the user's rows.

Those rows are relaxed, each with a multiplier (Lagrangian relaxation). What that adds to the cost of opening a facility
goes into its fixed cost, which gives an ordinary instance. docs/bounds/engine.md says why the bound holds.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.large_programs.duality import dual_bound
from milpwaste.core.arrays import Floats
from milpwaste.core.instance import FacilityKey, Instance
from milpwaste.io.changes import with_facility_cells
from milpwaste.io.facility_names import facility_rows
from milpwaste.modelling.own_model import OwnModel


class Repriced(NamedTuple):
    instance: Instance
    shift: float
    """A bound on that instance, plus this, is a bound on the user's model. Minus infinity if there is none."""


def repriced(instance: Instance, own: OwnModel, multipliers: Floats) -> Repriced:
    """`multipliers` are by row; only those of the user's rows count."""
    program = own.compiled.program
    our_cost, our_offset = own.our_cost or (program.cost, program.offset)
    columns = own.switch_columns
    multipliers = np.where(own.rows_on_switches, multipliers, 0.0)

    surcharge = dual_bound(program, multipliers).reduced_costs - our_cost
    cells = {key: _fixed_cells(own, key) for key in own.switches}
    costs = {table: instance.data[table].numbers("fixed_cost") for table in {key[0] for key in columns}}
    fixed_costs = {row.key: costs[row.table][row.position] for row in facility_rows(instance) if row.key in columns}
    charged = our_cost.copy()
    for facility, column in columns.items():
        fixed_cost = fixed_costs[facility]
        added = max(surcharge[column], -fixed_cost)  # a fixed cost is never negative
        charged[column] += added
        cells[facility] |= {"fixed_cost": float(fixed_cost + added)}
    # What the instance does not carry is bounded column by column.
    rest = replace(program, cost=program.cost - charged, offset=program.offset - our_offset)
    return Repriced(with_facility_cells(instance, cells), dual_bound(rest, multipliers).value)


def _fixed_cells(own: OwnModel, facility: FacilityKey) -> dict[str, str | float]:
    """The status of a facility whose variable the user has fixed, or held by its bounds."""
    compiled, key = own.compiled, own.switches[facility]
    if key in compiled.position:
        low, high = compiled.program.low[compiled.position[key]], compiled.program.high[compiled.position[key]]
    else:
        low, high = (compiled.constants[key],) * 2 if key in compiled.constants else (0, 1)
    return {"status": "open"} if low > 0 else {"status": "closed"} if high < 1 else {}
