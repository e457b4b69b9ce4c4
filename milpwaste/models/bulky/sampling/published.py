"""The sampling loop of a published method: its own designs, its own flows, and the paper's rule for stopping."""

import math
import statistics
from typing import Any

from milpwaste.core.arrays import Flags
from milpwaste.core.parameters import picked
from milpwaste.core.runtime.run import Run
from milpwaste.modelling.definition import MethodRunner
from milpwaste.modelling.request import Request
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.published.methods import METHODS, NO_PLAN, SampleSolution, find_design
from milpwaste.models.bulky.published.nearest import NearestSitePricer
from milpwaste.models.bulky.sampling.approximation import SampleAverageStudy
from milpwaste.models.bulky.sampling.evaluation import FIRST_BATCH, rank
from milpwaste.models.bulky.sampling.parameters import Sampling


class PublishedStudy(SampleAverageStudy):
    pricer_class = NearestSitePricer
    gap_key = "heuristic_gap_percent"

    def __init__(self, run: Run[Bulky], request: Request, runner: MethodRunner, sampling: Sampling) -> None:
        super().__init__(run, request, runner, sampling)
        self._parameters = picked(METHODS[run.options.method], run.options.params)
        self._found: dict[int, list[SampleSolution]] = {}
        """By the size of the sample."""

    def find_first_plan(self) -> None:
        """Only the method's own plans may be returned, so the first one comes with the first sample."""

    def _solve(self, side: Run[Bulky], number: int) -> float:
        if side.is_obstructed():
            return math.inf
        found = find_design(side, self._parameters, stream=number)
        self._found.setdefault(len(side.instance.amount), []).append(found)
        if found.design is not None:
            self._designs[found.design.tobytes()] = found.design
            if self._chosen is None:
                self._make_result(found.design, stream=0, most=min(FIRST_BATCH, self.sampling.evaluation))
        return -math.inf

    def _ranked(self, designs: list[Flags], stream: int) -> list[Flags]:
        estimates = rank(self._stage(0.5), self._setup(stream, self.sampling.evaluation), designs)
        return [estimate.design for estimate in estimates]

    def _keys(self) -> dict[str, Any]:
        if not (keys := super()._keys()):
            return keys
        # The paper takes this mean for a lower bound. It is none, as a heuristic may miss each sample's optimum.
        mean, upper = statistics.fmean(found.cost for found in self._found[self._size]), keys["sampling"]["upper"]
        known = math.isfinite(mean)
        gap = 100 * (1 - mean / upper["mean"]) if known and upper and upper["mean"] else None
        keys["sampling"] |= {"heuristic_mean": mean if known else None, self.gap_key: gap}
        return {**keys, "convergence": self._found[self.sampling.scenarios][0].convergence}

    def explain(self, ending: str) -> None:
        super().explain(ending)
        if self._chosen is None:
            self.run.say(NO_PLAN)
