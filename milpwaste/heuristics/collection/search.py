"""Our own search for collection: annealing that may overload sites at a price, in rounds of growing length."""

import math

import numpy as np

from milpwaste.heuristics.collection.layout import COST, empty_layout
from milpwaste.heuristics.collection.split import split_plan
from milpwaste.heuristics.collection.terrain import survey
from milpwaste.heuristics.collection.walk import fill, walk
from milpwaste.problems.arrays import Ints
from milpwaste.problems.collection import Collection
from milpwaste.runtime.kernels import new_dice
from milpwaste.runtime.run import Run

TEMPERATURES = 100
FRUITLESS_ROUNDS = 3


def search(run: Run[Collection]) -> None:
    if not run.instance.amount.any():
        nothing = np.zeros(0, dtype=np.int64)
        run.offer(run.instance.plan(nothing, nothing))
        return
    annealer = _Annealer(run)
    steps, fruitless = 10 * len(annealer.best), 0
    while fruitless < FRUITLESS_ROUNDS and not run.should_stop:
        before = run.best_cost
        annealer.cool(steps)
        fruitless = 0 if run.best_cost < before else fruitless + 1
        steps *= 2


class _Annealer:
    def __init__(self, run: Run[Collection]) -> None:
        self.run, self.survey = run, survey(run.instance)
        self.terrain = terrain = self.survey.terrain
        self.dice, self.layout = new_dice(run.rng()), empty_layout(terrain)
        self.best, self.record = self.layout.site.copy(), math.inf
        self.log = np.zeros((2 * len(self.best), 2), dtype=np.int64)
        self.highest_price = 1e3 * terrain.no_route / float(terrain.amount.mean())
        fill(terrain, self.layout, np.argsort(-terrain.amount, kind="stable"), self.highest_price)
        self.cost_a_source = float(self.layout.tally[COST]) / len(self.best) or 1.0
        self.price = self.cost_a_source / float(terrain.amount.mean())
        self._walk(1, 0.0, self.highest_price)
        self._offer()

    def cool(self, steps: int) -> None:
        """One round, from hot to cold, with `steps` at each temperature."""
        for temperature in self.cost_a_source * np.geomspace(0.1, 0.002, TEMPERATURES):
            if self.run.should_stop:
                break
            feasible_share = self._walk(steps, float(temperature), self.price)
            self.price = min(self.price * (1.1 if feasible_share < 0.05 else 0.9), self.highest_price)
        self._offer()

    def _walk(self, steps: int, temperature: float, price: float) -> float:
        slack = 1e-10 * float(self.terrain.amount.sum())
        self.record, feasible_share = walk(
            self.terrain,
            self.layout,
            self.dice,
            steps,
            temperature,
            price,
            slack,
            self.record,
            self.best,
            self.log,
        )
        return feasible_share

    def _offer(self) -> None:
        if self.run.instance.single_source:
            if self.record < self.run.best_cost:
                self.run.offer(self.survey.plan(self.best))
        else:  # pieces that do not fit may still do so once they flow freely
            self._offer_split(self.best if self.record < math.inf else self.layout.site)

    def _offer_split(self, site: Ints) -> None:
        sites = self.survey.sites[np.union1d(site, np.flatnonzero(self.terrain.must_open))]
        if plan := split_plan(self.run.instance, sites, self.run.seconds_left + 0.2):
            self.run.offer(plan)
