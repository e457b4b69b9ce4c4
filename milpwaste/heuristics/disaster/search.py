"""Our own search for disaster: annealing that may break limits at a price, in rounds of growing length."""

import math

import numpy as np

from milpwaste.heuristics.disaster.network import Network
from milpwaste.heuristics.disaster.residue import with_best_residue
from milpwaste.heuristics.disaster.state import BROKEN, COST, new_state
from milpwaste.heuristics.disaster.survey import Survey
from milpwaste.heuristics.disaster.walk import reprice, walk
from milpwaste.problems.arrays import Ints, totals
from milpwaste.problems.disaster import Disaster
from milpwaste.problems.disaster.routing import plan_of
from milpwaste.runtime.kernels import new_dice
from milpwaste.runtime.run import Run

FIRST_ROUND = 30
"""In temperatures. The longest round has two more for each link that can move."""
REPAIRS, LATE_REPAIRS = 60, 10
"""The most sweeps for a repair; and for one after the time is up."""
FRUITLESS_ROUNDS = 3


def search(run: Run[Disaster]) -> None:
    instance = run.instance
    if ((instance.amount > 0) & ~instance.reach.on_site.any(axis=1) & ~instance.reach.off_site.any(axis=1)).any():
        return
    annealer = _Annealer(run)
    annealer.repair()
    temperatures, fruitless = FIRST_ROUND, 0
    while fruitless < FRUITLESS_ROUNDS and not run.should_stop:
        before = run.best_cost
        annealer.cool(temperatures)
        annealer.repair()
        fruitless = 0 if run.best_cost + 1e-5 * abs(run.best_cost) < before else fruitless + 1
        temperatures = min(2 * temperatures, FIRST_ROUND + 2 * len(annealer.network.movable))


def _first_targets(network: Network) -> Ints:
    """Each link's best choice among the largest sites that the limits on counts allow."""
    rankings = [network.ranked[network.offset[link] :][: network.choices[link]] for link in network.movable]
    usable = np.unique(np.concatenate([np.zeros(0, dtype=np.int64), *rankings]))
    size = totals(network.site[usable], np.minimum(network.capacity[usable], network.supply.sum()), len(network.site))
    allowed = network.tier < 0
    for tier, limit in enumerate(network.most_open):
        sites = np.flatnonzero(network.tier == tier)
        ranking = sites[np.lexsort((-size[sites], ~network.must_open[sites]))]
        allowed[ranking[: int(min(limit, len(sites)))]] = True
    target = network.ranked[network.offset]
    for link, nodes in zip(network.movable, rankings):
        target[link] = nodes[allowed[network.site[nodes]].argmax()]
    return target


class _Annealer:
    def __init__(self, run: Run[Disaster]) -> None:
        self.run, self.survey, self.dice = run, Survey(run.instance), new_dice(run.rng())
        self.network = network = self.survey.network
        amount = run.instance.amount[run.instance.amount > 0]
        self.steps = max(200, 4 * len(network.movable))
        self.record, self.offered = math.inf, math.inf
        self.best = _first_targets(network)
        self.state = new_state(network, self.best.copy(), 0.0)
        self._walk(0.0, steps=0)
        # Revenue may cancel the costs, so the scale is taken from their sizes.
        outlay = abs(self.state.money[COST]) + float(np.abs(network.unit_cost) @ self.state.load) or 1.0
        self.cost_a_zone, self.usual_price = outlay / max(1, len(amount)), outlay / (float(amount.sum()) or 1.0)
        self.state.price[:] = self.usual_price
        self.state.count_price[:] = outlay

    def cool(self, temperatures: int) -> None:
        self.state.price[:] = np.minimum(self.state.price, self.usual_price)
        for temperature in self.cost_a_zone * np.geomspace(0.1, 0.002, temperatures):
            if self.run.should_stop:
                return
            self._walk(float(temperature), self.steps)
            reprice(self.network, self.state, self.usual_price, 1.2, 0.95)

    def repair(self) -> None:
        """Raise the prices of broken limits until none is left, then offer what there is."""
        for attempt in range(REPAIRS):
            self._walk(0.001 * self.cost_a_zone, self.steps)
            out_of_time = self.run.should_stop and attempt >= LATE_REPAIRS
            if self.state.tally[BROKEN] == 0 or out_of_time:
                break
            reprice(self.network, self.state, self.usual_price, 2.0, 1.0)
        if self.record < self.offered:
            self.offered = self.record
            self._offer(self.best)
        if self.state.tally[BROKEN]:  # pieces of residue that do not fit may do so once they flow freely
            self._offer(self.state.target)

    def _walk(self, temperature: float, steps: int) -> None:
        self.record = walk(self.network, self.state, self.dice, steps, temperature, self.record, self.best)

    def _offer(self, target: Ints) -> None:
        instance, routing = self.run.instance, self.survey.routing(target)
        self.run.offer(plan_of(instance, routing))
        if divided := with_best_residue(instance, routing, self.run.seconds_left + 0.2):
            self.run.offer(plan_of(instance, divided))
