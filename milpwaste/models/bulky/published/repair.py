"""The paper's two repair operations, which fit a design's summed limits to each procedure's total amount."""

from typing import NamedTuple, Self

import numpy as np

from milpwaste.algorithms.kernels import kernel, lean_kernel
from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.tolerance import capacity_for_search, minimum_for_search
from milpwaste.models.bulky import Bulky


class RepairRules(NamedTuple):
    site: Ints
    """By option, as are the next five."""
    procedure: Ints
    minimum: Floats
    capacity: Floats
    forced: Flags
    allowed: Flags
    least: Floats
    """By procedure: the total amount of its lightest scenario; `most` is that of its heaviest."""
    most: Floats

    @classmethod
    def of(cls, instance: Bulky) -> Self:
        options, totals = instance.options, instance.amount.sum(axis=1)
        return cls(
            instance.option_site.copy(),
            instance.option_procedure.copy(),
            options.minimum.copy(),
            options.capacity.copy(),
            options.must_open.copy(),
            instance.installable(),
            capacity_for_search(totals.min(axis=0)),
            minimum_for_search(totals.max(axis=0)),
        )


@kernel
def repair(rules: RepairRules, designs: Flags) -> None:
    """Each row, in place."""
    at_site = np.zeros(rules.site.max() + 1, dtype=np.int64)
    for row in range(len(designs)):
        design = designs[row]
        at_site[:] = 0
        for option in range(len(design)):
            design[option] = rules.forced[option] or (design[option] and rules.allowed[option])
            at_site[rules.site[option]] += design[option]
        for procedure in range(len(rules.least)):
            _close_surplus(rules, design, at_site, procedure)
            _open_missing(rules, design, at_site, procedure)


@lean_kernel
def _close_surplus(rules: RepairRules, design: Flags, at_site: Ints, procedure: int) -> None:
    """Operation 1. Sites that have nothing else go first, and one site always stays."""
    needed, count = 0.0, 0
    for option in range(len(design)):
        if design[option] and rules.procedure[option] == procedure:
            needed, count = needed + rules.minimum[option], count + 1
    for priority in range(2):
        for option in range(len(design)):
            if needed <= rules.least[procedure] or count <= 1:
                return
            free = design[option] and rules.procedure[option] == procedure and not rules.forced[option]
            if free and (priority == 1 or at_site[rules.site[option]] == 1):
                design[option] = False
                at_site[rules.site[option]] -= 1
                needed, count = needed - rules.minimum[option], count - 1


@lean_kernel
def _open_missing(rules: RepairRules, design: Flags, at_site: Ints, procedure: int) -> None:
    """Operation 2. Sites that have another procedure come first."""
    room = 0.0
    for option in range(len(design)):
        if design[option] and rules.procedure[option] == procedure:
            room += rules.capacity[option]
    for priority in range(2):
        for option in range(len(design)):
            if room >= rules.most[procedure]:
                return
            free = not design[option] and rules.procedure[option] == procedure and rules.allowed[option]
            if free and (priority == 1 or at_site[rules.site[option]] > 0):
                design[option] = True
                at_site[rules.site[option]] += 1
                room += rules.capacity[option]
