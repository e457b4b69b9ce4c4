"""The municipal MILP as arrays, with an arc from each stock to each facility that can take it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.core.plan import Opening, Plan
from milpwaste.core.runtime.run import Run
from milpwaste.core.tolerance import SUM_ROUNDING
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.arrays.stocks import OPTIONS, stocks_of
from milpwaste.models.municipal.network import plan_of
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.highs import STRICT
from milpwaste.solvers.linear import LinearProgram

NOISE = 1e-9


class ArcProgram:
    """The program, and the numbers of its columns. Intakes and arcs run from 0 to 1, as shares of their limits."""

    def __init__(self, instance: Municipal) -> None:
        self.candidates, self.stocks, self._stock_names = stocks_of(instance)
        self._openings = [Opening(tier.table, *key) for tier in instance.tiers for key in tier.index]
        self.stock, self.facility = np.nonzero(self.stocks.most)
        self.most = self.stocks.most[self.stock, self.facility]

        builder, candidates = ProgramBuilder(), self.candidates
        self.open = builder.columns(
            candidates.fixed_cost, candidates.must_open, candidates.must_open | candidates.free, integer=True
        )
        sizes = np.bincount(candidates.family)
        self.count = builder.columns(0, high=sizes, integer=True)
        """Of each family, how many are open."""
        takes = np.zeros((len(self.open), self.stocks.share.shape[1]), dtype=np.bool_)
        takes[self.facility, self.stocks.kind[self.stock]] = True
        self.intake = builder.columns((candidates.unit_cost * candidates.room)[:, None], high=takes)
        """By facility and kind."""
        self.arc = builder.columns(self.stocks.haul[self.stock, self.facility] * self.most)

        counted = builder.rows(0 * sizes, 0)
        builder.put(counted, self.count, -1)
        builder.put(counted[candidates.family], self.open)
        self._limit_loads(builder, takes)
        self.sent = self._send_stocks(builder)
        """By stock: the row that sends all of it on, scaled by the most that can arise."""
        self.program = builder.program()

    def price(self, run: Run[Municipal], design: Flags, least_seconds: float = 0.0) -> float | None:
        """The design's least cost: infinity if it has no flows, None if unsolved. Offers a new best plan to the run."""
        arises = (self.stocks.origin < 0) | design[self.stocks.origin]
        arcs = self.arc[arises[self.stock] & design[self.facility]]
        columns = np.concatenate([self.open[design], self.count, self.intake[design].ravel(), arcs])
        low, values = np.zeros((2, len(self.program.cost)))
        low[self.open] = design
        flows = LinearProgram(replace(self.program, low=low).over(columns), presolve="off", **STRICT)
        cost = flows.solve(max(run.seconds_left, least_seconds))
        if cost is not None and cost + SUM_ROUNDING * abs(cost) < run.best_cost:
            values[columns] = flows.values
            run.offer(self._plan(values))
        return cost

    def design(self, plan: Plan) -> Flags:
        opened = {row[:3] for row in plan.openings}
        return np.array([row[:3] in opened for row in self._openings], dtype=np.bool_)

    def _plan(self, values: Floats) -> Plan:
        amounts: dict[str, dict[tuple[str, ...], float]] = defaultdict(lambda: defaultdict(float))
        shares = values[self.arc]
        for arc in np.flatnonzero(shares > NOISE):
            (stream, *start), end = self._stock_names[self.stock[arc]], self._openings[self.facility[arc]]
            amount = float(shares[arc] * self.most[arc])
            amounts[stream][(*start, end.id)] += amount
            if self.candidates.tier[self.facility[arc]] == OPTIONS:
                amounts["treated"][start[0], end.id, str(end.option)] += amount
        return plan_of([self._openings[at] for at in np.flatnonzero(values[self.open] > 0.5)], amounts)

    def _limit_loads(self, builder: ProgramBuilder, takes: Flags) -> None:
        room, minimum = self.candidates.room, self.candidates.minimum
        received = np.zeros(takes.shape, dtype=np.int64)
        received[takes] = builder.rows(np.zeros(takes.sum()), 0)
        builder.put(received[takes], self.intake[takes], -1)
        builder.put(received[self.facility, self.stocks.kind[self.stock]], self.arc, self.most / room[self.facility])
        capacity, binds = builder.rows(high=0 * room), minimum > 0
        builder.put(capacity[:, None], self.intake, takes)
        builder.put(capacity, self.open, -1)
        least = builder.rows(0 * room[binds])
        builder.put(least[:, None], self.intake[binds], takes[binds] * (room[binds] / minimum[binds])[:, None])
        builder.put(least, self.open[binds], -1)

    def _send_stocks(self, builder: ProgramBuilder) -> Ints:
        stocks = self.stocks
        arising = stocks.share * self.candidates.room[stocks.origin, None]
        most = stocks.amount + arising.max(axis=1)
        unit = np.where(most > 0, most, 1.0)
        sent = builder.rows(stocks.amount / unit, stocks.amount / unit)
        builder.put(sent[self.stock], self.arc, self.most / unit[self.stock])
        builder.put(sent[:, None], self.intake[stocks.origin], -arising / unit[:, None])
        return sent
