"""Growing the tree of designs within a run: its bounds and plans go out, and the run's better designs come in."""

import math

from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_BOUND
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.tree import DesignTree
from milpwaste.models.bulky.plans import design_of, plan_of


class DesignProver:
    def __init__(self, run: Run[Bulky], offer_share: float) -> None:
        """At most `offer_share` of the time goes into writing out and checking plans."""
        self.tree, self._offer_share = DesignTree.of(run.instance), offer_share
        self._offered_at, self._offer_seconds = run.watch.elapsed, 0.0
        self._tried_cost = math.inf
        run.prove(self.tree.bound, BRANCH_AND_BOUND)

    def advance(self, run: Run[Bulky], seconds: float = math.inf, steps: float = math.inf) -> None:
        tree, until = self.tree, run.watch.elapsed + seconds
        stage = run.stage(run.options.method, run.seconds_left - 1.5 * self._offer_seconds)  # time for the last offer
        while steps > 0 and not (stage.should_stop or tree.meets(run.options.gap) or run.watch.elapsed > until):
            tree.step(stage)
            steps -= 1
            run.prove(tree.bound, BRANCH_AND_BOUND)
            if (best := run.state.best) and best.objective < min(tree.cost, self._tried_cost) * (1 - 1e-9):
                self._tried_cost = best.objective
                tree.find_flows(stage, tree.relaxation.by_site(design_of(run.instance, best.plan)))
            if self._offer_share * (run.watch.elapsed - self._offered_at) > self._offer_seconds:
                self._offer(run)
        run.prove(tree.bound, BRANCH_AND_BOUND)
        self._offer(run)

    def _offer(self, run: Run[Bulky]) -> None:
        if self.tree.cost < run.best_cost * (1 - 1e-11):
            started = run.watch.elapsed
            run.offer(plan_of(run.instance, self.tree.best_design(), self.tree.best_targets()))
            self._offered_at = run.watch.elapsed
            self._offer_seconds = self._offered_at - started
