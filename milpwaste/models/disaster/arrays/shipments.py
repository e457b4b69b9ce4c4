"""From a plan to amounts on the routes of its graph, and back."""

from typing import NamedTuple

import numpy as np

from milpwaste.core.arrays import Flags, Floats, totals
from milpwaste.core.plan import Plan
from milpwaste.models.disaster import tables
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import DebrisRoutes
from milpwaste.models.disaster.arrays.routing import DebrisRouting


class Shipments(NamedTuple):
    routes: DebrisRoutes
    amount: Floats

    def loads(self, graph: DebrisGraph) -> Floats:
        received = totals(self.routes.receiver, self.amount, graph.facility_count)
        return np.asarray(received + graph.passing @ received)

    def design(self, graph: DebrisGraph) -> Flags:
        """The facilities that have a load, or must open."""
        is_open = (self.loads(graph) > 0) | graph.must_open
        is_open[graph.plants] |= is_open[graph.options].any(axis=0)
        return is_open

    def routing(self, graph: DebrisGraph) -> DebrisRouting:
        """A sender that is allowed only one destination gets the one to which it ships most."""
        sender, receiver, _ = self.routes
        position = np.zeros(graph.facility_count, dtype=np.int64)
        for stage in graph.stages:
            position[stage.receivers] = np.arange(len(stage.receivers))
        order = np.lexsort((-self.amount, sender))
        busiest = order[np.unique(sender[order], return_index=True)[1]]
        choice = np.zeros(graph.sender_count, dtype=np.int64)
        choice[sender[busiest]] = position[receiver[busiest]]
        heap, residue = sender >= graph.heaps[0], np.zeros((len(graph.heaps), len(graph.landfills)))
        np.add.at(residue, (sender[heap] - graph.heaps[0], position[receiver[heap]]), self.amount[heap])
        streams = choice[graph.streams]
        return DebrisRouting(
            choice[graph.zones], streams[1:], streams[0], graph.collection_market, graph.processing_market, residue
        )


def shipments_of(graph: DebrisGraph, plan: Plan) -> Shipments:
    """Those of a plan that has passed the checker. Its sales are left out."""
    instance = graph.instance
    places = {table for leg in instance.schema.legs for table in leg}
    position = {table: {name: at for at, name in enumerate(instance.data[table].texts("id"))} for table in places}
    heaps, residue, *treatments, intake = graph.stages
    stage_of = {
        (tables.PROCESSING_RESIDUE, tables.RESIDUE): heaps,
        (tables.COLLECTION_RESIDUE, tables.RESIDUE): residue,
        (tables.ON_SITE, tables.WASTE): intake,
        (tables.OFF_SITE, tables.WASTE): intake,
        **{(tables.TREATMENT, name): stage for name, stage in zip(instance.technologies.ids[1:], treatments)},
    }
    found = []
    for flow in plan.movements:
        leg = flow.from_table, flow.to_table
        if flow.amount > 0 and (stage := stage_of.get((leg, flow.material))):
            row, column = position[flow.from_table][flow.origin], position[flow.to_table][flow.destination]
            column += len(graph.collection) * (leg == tables.OFF_SITE)
            found.append((stage.senders[row], stage.receivers[column], stage.rate[row, column], flow.amount))
    sender, receiver, rate, amount = np.array(found, dtype=np.float64).reshape(-1, 4).T
    return Shipments(DebrisRoutes(sender.astype(np.int64), receiver.astype(np.int64), rate), amount)
