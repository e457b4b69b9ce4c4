"""The state of the annealing, behind a few methods that speak in money and designs."""

import math

import numpy as np

from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.arrays import Ints
from milpwaste.models.network.arrays.limits import limit_rows
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.search.annealing import (
    CURRENT,
    LOWEST,
    MEMORY,
    MISS_PENALTY,
    RECORD,
    anneal,
    fingerprint,
    new_walk,
    try_design,
)
from milpwaste.models.network.search.basis import copy_basis, new_basis, new_space
from milpwaste.models.network.search.designs import design_rules, plant_costs
from milpwaste.models.network.search.flow_network import flow_network, most_waste
from milpwaste.models.network.search.moves import neighbours_of, place_distances
from milpwaste.models.network.search.pricing import fits, restart

SLICE = 20_000_000
"""The effort between two looks at the clock: some hundredths of a second."""
MOST_PENALTY_RISE = 1e7
"""Over the first penalty. Beyond it, the costs would be lost in the rounding of the duals."""
LEAST_GAIN = 1e-8
"""As a share of the cost. A smaller gain may be due to the perturbation of the hauls' costs alone."""
MISSED_PLANT = 0.02
"""Missing a target by one plant is penalised like this share of the waste without a place to go."""
SMALLEST_PLANT = 1e-3
"""As a share of the waste. A tiny plant's cost for each unit would make the first penalty far too high."""
PENALTY_MARGIN = 3
"""Waste may pass several plants and hauls, so the first penalty is this many times the dearest of each."""


class DesignWalker:
    def __init__(self, region: Region, rng: np.random.Generator) -> None:
        limits = limit_rows(region)
        self.network, self._limits, self.region_haul = flow_network(region, limits)
        self.rules = design_rules(region, limits, self.network.unit)
        self.distances = place_distances(region)
        self.near = neighbours_of(region, self.distances)
        self.basis, self._kept = (new_basis(self.network, self._limits) for _ in range(2))
        self._space = new_space(self.network, self._limits)
        self._walk = new_walk(self.basis.design, new_random_state(rng))
        self._state = (self.network, self.rules, self.basis, self._kept, self._space, self._walk)
        self._penalty = self._first_penalty = _dear_unit(region)
        self._to_beat = math.inf
        self.raise_penalty(1.0)

    @property
    def cost(self) -> float:
        """Of the current design, with its penalties."""
        return float(self._walk.values[CURRENT] * self.network.unit)

    @property
    def keeps_limits(self) -> bool:
        return fits(self.basis) and plant_costs(self.rules, self.basis.design)[1] == 0

    @property
    def lowest(self) -> tuple[float, Ints]:
        """The cheapest design since the last `go_to`."""
        return float(self._walk.values[LOWEST] * self.network.unit), self._walk.lowest.copy()

    @property
    def record(self) -> tuple[float, Ints]:
        """The cheapest design that keeps every limit, since `look_for_records`."""
        return float(self._walk.values[RECORD] * self.network.unit), self._walk.record.copy()

    @property
    def has_record(self) -> bool:
        return bool(self._walk.values[RECORD] < self._to_beat)

    def look_for_records(self, under: float, planned: Ints | None = None) -> None:
        """A design that has been `planned` is no record again."""
        self._walk.values[RECORD] = self._to_beat = under / self.network.unit
        if planned is not None:
            code = fingerprint(planned)
            self._walk.planned[code % MEMORY] = code

    def raise_penalty(self, factor: float) -> None:
        """The bounds on designs that were priced before still hold, as no cost falls."""
        self._penalty = min(factor * self._penalty, MOST_PENALTY_RISE * self._first_penalty)
        self._space.penalty[:] = self._penalty * self._limits.weight
        self._walk.values[MISS_PENALTY] = MISSED_PLANT * self._penalty * self.network.weight.sum()

    def go_to(self, design: Ints) -> bool:
        """Price a design from a fresh basis, and make it the current one. False if the arithmetic fails."""
        self._walk.values[LOWEST] = math.inf
        return self.visit(design)

    def visit(self, design: Ints) -> bool:
        """Likewise, but `lowest` is kept."""
        self._walk.trial[:] = design
        copy_basis(self.basis, self._kept)
        for _ in range(2):  # from the current duals, and if that fails from none
            restart(self.network, self.basis, self._space)
            if try_design(*self._state, math.inf):
                return True
            self.basis.dual[:] = self.basis.rate
        copy_basis(self._kept, self.basis)
        return False

    def walk(self, district: Ints, temperature: float, moves: int) -> int:
        """Anneal for a slice of time at most. Returns the number of moves tried."""
        return anneal(*self._state, self.near, district, temperature / self.network.unit, moves, SLICE)


def _dear_unit(region: Region) -> float:
    """More than a unit of waste usually costs, with its share of a plant. The search raises it if it is too little."""
    plants, cases, waste = region.plants, region.cases, most_waste(region)
    whole = (plants.fixed_cost.sum(axis=0) + plants.build_cost.max(axis=0)) / cases.weight.sum()
    room = np.clip(plants.room.max(axis=0), SMALLEST_PLANT * waste, waste)
    emissions = region.intakes.emissions * cases.carbon_price[:, None]
    parts = (whole / room, plants.unit_cost, region.intakes.cost, emissions, region.hauls.cost)
    return PENALTY_MARGIN * sum(float(np.abs(part).max(initial=0.0)) for part in parts) or 1.0
