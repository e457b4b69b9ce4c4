"""The cheapest flows for a design: one linear program, solved again each time from its last basis."""

import numpy as np

from milpwaste.problems.arrays import Flags, Floats, Ints
from milpwaste.problems.municipal import Municipal
from milpwaste.problems.municipal.network import network_of, plan_of
from milpwaste.problems.plan import Plan, openings
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.linear import LinearProgram

NOISE = 1e-9


class Flows:
    """A design has a flag for each facility, tier after tier; so have the arrays here."""

    def __init__(self, instance: Municipal) -> None:
        self._instance, self._network, tiers = instance, network_of(instance), instance.tiers
        self.tier = np.repeat(np.arange(len(tiers)), [len(tier) for tier in tiers])
        self.room = np.concatenate([self._network.room[tier.table] for tier in tiers])
        self.minimum = np.concatenate([tier.minimum for tier in tiers])
        self.fixed_cost = np.concatenate([tier.fixed_cost for tier in tiers])
        self.must_open = np.concatenate([tier.must_open for tier in tiers])
        self.free = ~self.must_open & (self.room > 0) & (self.minimum <= self.room * (1 + NOISE))

        builder, routes = ProgramBuilder(), self._network.routes
        self._open = builder.columns(self.fixed_cost)
        self._load = builder.columns(np.concatenate([tier.unit_cost for tier in tiers]), high=self.room)
        self._flow = {name: builder.columns(part.cost, high=part.limit) for name, part in routes.items()}
        self._ends = {name: np.nonzero(part.most) for name, part in routes.items()}
        self._limit_loads(builder)
        self._sort(builder)
        self._treat(builder)
        self._program = LinearProgram(builder.program())

    def price(self, low: Flags, high: Flags, seconds: float) -> float | None:
        """As `LinearProgram.solve`. Where `low` and `high` differ, a facility may be open in part."""
        self._program.limit_columns(self._open, low.astype(np.float64), high.astype(np.float64))
        return self._program.solve(seconds)

    @property
    def loads(self) -> Floats:
        """Of the last solution."""
        loads = self._program.values[self._load]
        return np.where(loads > NOISE * self.room, loads, 0.0)

    def plan(self, design: Flags) -> Plan:
        """The last solution, which must have been for this design."""
        values, amounts = self._program.values, {}
        for name, routes in self._network.routes.items():
            flow = values[self._flow[name]]
            amounts[name] = {routes.keys[at]: float(flow[at]) for at in np.flatnonzero(flow > NOISE * routes.limit)}
        tiers = enumerate(self._instance.tiers)
        return plan_of([row for at, tier in tiers for row in openings(tier, design[self.tier == at])], amounts)

    def _limit_loads(self, builder: ProgramBuilder) -> None:
        nothing = np.zeros(len(self.room))
        received, capacity, minimum = builder.rows(nothing, 0), builder.rows(high=nothing), builder.rows(nothing)
        builder.put([received, capacity, minimum], self._load)
        builder.put([capacity, minimum], self._open, [-self.room, -self.minimum])
        inflows = (["waste"], ["treated"], ["recyclables", "recovered"], ["garbage", "residue"], ["hazardous_residue"])
        for tier, names in enumerate(inflows):
            for name in names:
                builder.put(received[self.tier == tier][self._ends[name][-1]], self._flow[name], -1)

    def _sent(self, builder: ProgramBuilder, name: str, due: Floats | float = 0.0) -> Ints:
        """A row for each origin of a stream, which sums what leaves it."""
        rows = builder.rows(np.broadcast_to(due, self._network.routes[name].most.shape[:-1]), due)
        builder.put(rows[self._ends[name][:-1]], self._flow[name])
        return rows

    def _sort(self, builder: ProgramBuilder) -> None:
        instance = self._instance
        stations, _, centres, *_ = (self._load[self.tier == at] for at in range(len(instance.tiers)))
        self._sent(builder, "waste", instance.amount)
        builder.put(self._sent(builder, "hazardous"), stations, -instance.hazardous_share)
        builder.put(self._sent(builder, "recyclables"), stations, -instance.recyclable_share)
        builder.put(self._sent(builder, "garbage"), stations, -instance.garbage_share)
        builder.put(self._sent(builder, "residue"), centres, -instance.residue_share)

    def _treat(self, builder: ProgramBuilder) -> None:
        instance, treated, (kind, option) = self._instance, self._flow["treated"], self._ends["treated"]
        site = instance.option_site[option]
        inlets = builder.rows(np.zeros((len(instance.waste_types), len(instance.site_ids))), 0)
        builder.put(inlets[self._ends["hazardous"][::2]], self._flow["hazardous"])
        builder.put(inlets[kind, site], treated, -1)
        builder.put(self._sent(builder, "recovered")[site], treated, -instance.recovered_share[kind, option])
        residue = instance.hazardous_residue_share[kind, option]
        builder.put(self._sent(builder, "hazardous_residue")[site], treated, -residue)
