"""`auto` for bulky waste with given scenarios. docs/bounds/bulky.md says why its bounds hold."""

import math

import numpy as np

from milpwaste.bounds.bulky.network import Network
from milpwaste.bounds.bulky.tree import Tree
from milpwaste.formulations.bulky_flows import Flows
from milpwaste.formulations.handover import Translation, confirm, solve_program
from milpwaste.heuristics.bulky.search import offer_first_design, search
from milpwaste.problems.bulky import Bulky
from milpwaste.problems.bulky.plans import design_of, plan_of
from milpwaste.problems.plan import Plan
from milpwaste.runtime.beside import beside
from milpwaste.runtime.run import Run
from milpwaste.solving.bulky.optimum import best_design, best_targets, meets

HEAD_START = 2.0
"""Seconds for the tree alone. It closes most instances in less."""
OFFER_SHARE = 0.1
"""Of the time, the most that goes into writing out and checking plans that may yet be beaten."""


def auto(run: Run[Bulky]) -> None:
    given, searching = run.standing, run.stage("search")  # the name that its plans go by, as the solver's start
    prover = _Prover(searching)
    prover.advance(searching, HEAD_START)
    if not run.should_stop and not prover.tree.done:
        with beside(searching, search) as proving:
            prover.advance(proving, math.inf)
    confirm(run, given if given.best else run.standing, _solve_own_routes)


class _Prover:
    """Keeps a tree and a run abreast of each other."""

    def __init__(self, run: Run[Bulky]) -> None:
        self.tree = Tree(Network(run.instance))
        run.prove(self.tree.bound)
        if not run.should_stop:
            offer_first_design(run)
        self._offered_at, self._offer_seconds = run.watch.elapsed, 0.0
        self._tried_cost = math.inf

    def advance(self, run: Run[Bulky], seconds: float) -> None:
        tree, until = self.tree, run.watch.elapsed + seconds
        stage = run.stage(run.options.method, run.seconds_left - 1.5 * self._offer_seconds)
        while not (stage.should_stop or meets(tree, run.options.gap) or run.watch.elapsed > until):
            tree.step(stage)
            run.prove(tree.bound)
            if (best := run.standing.best) and best.objective < min(tree.cost, self._tried_cost) * (1 - 1e-9):
                self._tried_cost = best.objective
                tree.try_out(stage, tree.network.by_site(design_of(run.instance, best.plan)))
            if OFFER_SHARE * (run.watch.elapsed - self._offered_at) > self._offer_seconds:
                self._offer(run)
        run.prove(tree.bound)
        self._offer(run)

    def _offer(self, run: Run[Bulky]) -> None:
        if self.tree.cost < run.best_cost * (1 - 1e-11):
            started = run.watch.elapsed
            run.offer(plan_of(run.instance, best_design(self.tree), best_targets(self.tree)))
            self._offered_at = run.watch.elapsed
            self._offer_seconds = self._offered_at - started


def _solve_own_routes(run: Run[Bulky], plan: Plan) -> None:
    instance, options = run.instance, run.instance.options
    installed = np.flatnonzero(design_of(instance, plan))
    scenarios, points = ({name: n for n, name in enumerate(ids)} for ids in (instance.scenario_ids, instance.point_ids))
    intake = [flow for flow in plan.movements if flow.from_table == "points" and flow.amount]
    cells = [
        (scenarios[flow.scenario or ""], points[flow.origin], options.index[flow.destination, flow.material])
        for flow in intake
    ]
    scenario, point, option = np.array(cells, dtype=np.int64).reshape(-1, 3).T
    flows = Flows(
        np.arange(len(intake)),
        scenario * len(installed) + np.searchsorted(installed, option),
        np.array([flow.amount for flow in intake]),
        instance.rates()[point, option],
        np.tile(options.minimum[installed], len(scenarios)),
        np.tile(options.capacity[installed], len(scenarios)),
        np.array([instance.shortfall_penalty, instance.overflow_penalty]),
    )
    vector = flows.vector(np.ones(len(intake), dtype=np.bool_))
    solve_program(run, Translation(flows.program(), lambda _: vector, lambda _: plan), rest=-math.inf, presolve=False)
