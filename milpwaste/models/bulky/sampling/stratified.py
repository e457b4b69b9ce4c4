"""The sampling loop of `auto`: stratified samples, and the exact expectation of the penalty that totals force."""

from functools import cached_property

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.core.runtime.faults import survives
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_BOUND
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.procedure import ProcedureArrays, procedures_of
from milpwaste.models.bulky.bounds.totals import TotalDistribution, exact_totals
from milpwaste.models.bulky.bounds.tree import DesignTree
from milpwaste.models.bulky.sampling.approximation import SampleAverageStudy
from milpwaste.models.bulky.sampling.evaluation import EvaluationSetup


def stratified_levels(rng: np.random.Generator, probability: Floats, scenarios: int, points: int) -> Ints:
    """A Latin hypercube. Each scenario alone is an ordinary draw, but a point meets each level as often as is due."""
    strata = rng.permuted(np.tile(np.arange(scenarios)[:, None], points), axis=0)
    quantile = (strata + rng.random(strata.shape)) / scenarios
    return np.asarray(np.searchsorted(probability.cumsum()[:-1], quantile, side="right"))


class StratifiedStudy(SampleAverageStudy):
    @cached_property
    def _totals(self) -> list[TotalDistribution | None]:
        levels, points = self.run.instance.levels, len(self._first.point_ids)
        assert levels is not None
        return [exact_totals(quantity, levels.probability, points) for quantity in levels.quantity.T]

    @cached_property
    def _known(self) -> dict[int, ProcedureArrays]:
        return {n: own for n, own in enumerate(procedures_of(self._first, self._totals)) if self._totals[n]}

    def _setup(self, stream: int, most: int) -> EvaluationSetup:
        return EvaluationSetup(self._pricer.router, stream, most, self._known)

    def _sample(self, number: int, size: int) -> Bulky:
        instance = self.run.instance
        assert instance.levels is not None
        rng = np.random.default_rng(np.random.SeedSequence(self.run.options.seed, spawn_key=(2, number)))
        levels = stratified_levels(rng, instance.levels.probability, size, len(instance.point_ids))
        return instance.with_amounts(instance.levels.quantity[levels])

    def _solve_first_sample(self, side: Run[Bulky]) -> None:
        """The first sample is not stratified, so its bound is not one of those that are averaged."""
        self._runner(side, self.request)
        if side.state.infeasible:
            self._report_infeasible(0, side)
            return
        self._pass_on(side, is_first=True)
        if side.state.best is None:
            super()._solve_first_sample(side)

    def _solve(self, side: Run[Bulky], number: int) -> float:
        if survives(self.run, lambda: self._branch(side)):
            return side.state.bound
        return super()._solve(side, number)

    def _branch(self, side: Run[Bulky]) -> None:
        tree = DesignTree.of(side.instance, self._totals)
        tree.grow(side, side.options.gap)
        if tree.choice:
            design = tree.best_design()
            self._designs[design.tobytes()] = design
        side.prove(tree.bound, BRANCH_AND_BOUND)
