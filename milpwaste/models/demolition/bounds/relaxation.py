"""Bounds on the leader's cost when centres may be partly open."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.core.tolerance import minimum_for_bound
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.network import DemolitionNetwork
from milpwaste.models.demolition.bounds.cuts import NearestDepotCuts, RouteLinkCuts
from milpwaste.models.demolition.bounds.flow_columns import FollowerColumns
from milpwaste.models.demolition.tables import TO_CENTRE, TO_DEPOT, TO_PROJECT
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.linear import LinearProgram
from milpwaste.solvers.program import Rows

SPARE_CUTS = 100
"""Cuts with a dual of zero are dropped when the count passes this plus twice the count after the last drop."""


def cheapest_paths(instance: Demolition, network: DemolitionNetwork) -> float:
    """A quick bound: each demand takes its cheapest path, with a centre's fixed cost spread over all its room."""

    def onward(costs: Floats, leg: tuple[str, str], places: int) -> Floats:
        routes, least = network.routes[leg], np.full(places, np.inf)
        np.minimum.at(least, routes.destination, costs[routes.origin] + routes.haul_cost + routes.handling_cost)
        return least

    demand, room = instance.demand, network.centre_room
    at_depots = onward(np.zeros(len(demand)), TO_DEPOT, len(instance.depots))
    at_centres = onward(at_depots / instance.depot_yield, TO_CENTRE, len(room))
    at_centres += instance.centres.fixed_cost / np.where(room > 0, room, np.inf)
    at_projects = onward(at_centres / instance.centre_yield, TO_PROJECT, len(demand))
    return float(at_projects[demand > 0] @ demand[demand > 0])


class LeaderRelaxation:
    """The leader routes the trucks, but within cuts that every response of the follower keeps."""

    def __init__(self, instance: Demolition, network: DemolitionNetwork) -> None:
        builder, centres = ProgramBuilder(), instance.centres
        columns = FollowerColumns(builder, instance, network)
        self._open = builder.columns(centres.fixed_cost)
        for sign, limit in ((1, network.centre_room), (-1, centres.minimum * centres.may_open)):
            rows = builder.rows(high=np.zeros(len(centres)))
            builder.put(rows, columns.centre_loads, sign)
            builder.put(rows, self._open, -sign * limit)
        builder.put(builder.rows(_fewest_centres(instance, network), instance.max_centres), self._open)
        program = builder.program()
        self._program, self._first_cut = LinearProgram(program), len(program.row_low)
        self._families = RouteLinkCuts(network, columns, self._open), NearestDepotCuts(instance, network, columns)
        self._cuts = self._kept = 0
        self.open_share = np.zeros(len(centres))
        self.reduced_costs = np.zeros(len(centres))
        """By centre, in the last solution: the value of its `open` variable, and the reduced cost of that."""

    def bounds(self, run: Run[Demolition], must: Flags, may: Flags) -> Iterator[float]:
        """A bound after each round of cuts, on the designs that open all of `must` and nothing outside `may`.

        It is infinite if none of them can beat the best plan.
        """
        self._program.limit_columns(self._open, must.astype(np.float64), may.astype(np.float64))
        while (bound := self._program.solve(run.seconds_left, run.best_cost)) is not None:
            if bound == math.inf:
                yield bound
                return
            values = self._program.values
            self.open_share, self.reduced_costs = values[self._open], self._program.reduced_costs[self._open]
            yield bound
            cuts = [rows for family in self._families if (rows := family.separate(values)).shape[0]]
            if not cuts:
                return
            self._add(csr_array(vstack(cuts)))

    def _add(self, cuts: csr_array) -> None:
        if self._cuts > 2 * self._kept + SPARE_CUTS:
            idle = np.flatnonzero(self._program.duals[self._first_cut :] == 0)
            self._program.drop_rows(self._first_cut + idle)
            self._cuts = self._kept = self._cuts - len(idle)
        count = cuts.shape[0]
        self._program.add_rows(Rows(cuts, np.full(count, -np.inf), np.zeros(count)))
        self._cuts += count


def _fewest_centres(instance: Demolition, network: DemolitionNetwork) -> int:
    needed = instance.demand.sum() / instance.centre_yield
    return 1 + int(np.searchsorted(np.sort(network.centre_room)[::-1].cumsum(), minimum_for_bound(needed)))
