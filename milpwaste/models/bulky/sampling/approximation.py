"""Sample average approximation: solve samples, choose among their designs, and evaluate the choice afresh."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from milpwaste.core.arrays import Flags
from milpwaste.core.catalogue import check
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.result import gap_percent
from milpwaste.core.runtime.faults import survives
from milpwaste.core.runtime.options import EXACT_METHODS
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import BRANCH_AND_BOUND
from milpwaste.errors import FAULT, InputError
from milpwaste.modelling.definition import MethodRunner
from milpwaste.modelling.diagnosis import diagnose
from milpwaste.modelling.request import GivenStart, Request
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.tree import DesignTree
from milpwaste.models.bulky.formulation import FORMULATION
from milpwaste.models.bulky.plans import design_of
from milpwaste.models.bulky.sampling.evaluation import (
    FIRST_BATCH,
    DesignEstimate,
    EvaluationSetup,
    evaluate,
    interval,
    screen,
)
from milpwaste.models.bulky.sampling.parameters import Sampling
from milpwaste.models.bulky.sampling.values import ANY_PLAN, WITHOUT_VALUES, WaitAndSee, mean_value_problem, value_keys
from milpwaste.models.bulky.search.method import search
from milpwaste.models.bulky.search.pricing import DesignPricer


def approximate(study: "SampleAverageStudy") -> None:
    run, sampling = study.run, study.sampling
    if study.request.own_model:
        raise InputError("A model of your own holds one sample only. Give the instance `scenarios`, not `levels`.")
    study.find_first_plan()
    if run.state.infeasible:
        return
    if sampling.values:
        survives(run, study.prepare_values, WITHOUT_VALUES)
    ending = f"after round {sampling.rounds}, the last that the parameter `rounds` allows"
    for number in range(sampling.rounds):
        started = run.watch.elapsed
        study.solve_samples(number)
        if run.state.infeasible:
            return
        study.choose(number)
        if not study.needs_more:
            ending = "as a further round was not needed"
            break
        # The next round is twice the work, and one that is cut short would only widen the intervals.
        if number + 1 < sampling.rounds and run.seconds_left < 1.5 * (run.watch.elapsed - started):
            ending = "as the time left was too short for a further round"
            break
    study.explain(ending)


def _prove_quickly(run: Run[Bulky]) -> None:
    """For a sample on which the solver proves nothing in time."""
    tree = DesignTree.of(run.instance)
    tree.grow(run.stage(run.options.method, 0.1 * run.seconds_left), ANY_PLAN)
    run.prove(tree.bound, BRANCH_AND_BOUND)


class SampleAverageStudy:
    """The result holds a checked plan and its statistics at every moment, as the process may be ended at any."""

    pricer_class: type[DesignPricer] = DesignPricer
    """Finds the flows of a design."""
    gap_key = "gap_percent"
    """The statistic that decides whether another round is needed."""

    def __init__(self, run: Run[Bulky], request: Request, runner: MethodRunner, sampling: Sampling) -> None:
        self.run, self.request, self._runner, self.sampling = run, request, runner, sampling
        self._first = run.instance.drawn(run.options.seed)
        self._pricer = self.pricer_class(self._first)
        self._designs: dict[bytes, Flags] = {}
        self._plans: dict[bytes, Verdict] = {}
        """The best known plan of a design on the first sample."""
        self._bounds: list[float] = []
        self._size, self._solved = sampling.scenarios, 0
        self._chosen: DesignEstimate | None = None
        self._mean_design: Flags | None = None
        self._mean_design_cost = self._wait_and_see_cost = math.inf

    def _stage(self, share: float) -> Run[Bulky]:
        return self.run.stage(self.run.options.method, share * self.run.seconds_left)

    def _setup(self, stream: int, most: int) -> EvaluationSetup:
        return EvaluationSetup(self._pricer.router, stream, most, {})

    def _sample(self, number: int, size: int) -> Bulky:
        return self.run.instance.sample(self.run.options.seed, number, size)

    def _solve_first_sample(self, side: Run[Bulky]) -> None:
        survives(self.run, lambda: search(side), "without its first plan")

    def find_first_plan(self) -> None:
        side = self._stage(0.05).isolated(self._first)
        self._solve_first_sample(side)
        if best := side.state.best:
            design = self._record(best)
            self._make_result(design, stream=0, most=FIRST_BATCH)
            if self.run.options.method not in EXACT_METHODS:  # a heuristic's result is one of its own designs
                self._designs.clear()
        if isinstance(self.request.start, GivenStart):
            options, given = self._first.options, design_of(self._first, self.request.start.plan)
            design = (given | options.must_open) & self._first.installable()
            self._designs[design.tobytes()] = design

    def prepare_values(self) -> None:
        stage = self._stage(0.1)
        mean = mean_value_problem(stage)
        self._wait_and_see_cost = WaitAndSee(stage, self._first).cost
        self._mean_design = mean.best_design() if mean.cost < math.inf else None

    def _record(self, best: Verdict, on_first_sample: bool = True) -> Flags:
        design = design_of(self._first, best.plan)
        key = design.tobytes()
        self._designs[key] = design
        if on_first_sample and (key not in self._plans or best.objective < self._plans[key].objective):
            self._plans[key] = best
        return design

    def solve_samples(self, round_number: int) -> None:
        count, size, stage = self.sampling.samples, self.sampling.scenarios << round_number, self._stage(0.55)
        bounds: list[float] = []
        for position in range(count):
            if stage.seconds_left == 0 and position >= 2:
                break
            number = round_number * count + position
            sample = self._sample(number, size)
            side = stage.stage(stage.options.method, stage.seconds_left / (count - position)).isolated(sample)
            bounds.append(self._solve(side, number))
            if side.state.infeasible:
                self._report_infeasible(number, side)
                return
            if len(bounds) >= self._solved:
                self._bounds, self._size, self._solved = bounds.copy(), size, len(bounds)
                self.run.report(**self._keys())

    def _solve(self, side: Run[Bulky], number: int) -> float:
        """Run the method on one sample. Returns what is proven of that sample's optimum."""
        request, method = self.request, side.options.method
        is_first = np.array_equal(side.instance.amount, self._first.amount)
        if isinstance(request.start, GivenStart) and not is_first:
            request = replace(request, start=None)
        quick = side.isolated(side.instance)
        if method in EXACT_METHODS:
            survives(self.run, lambda: _prove_quickly(quick))
        self._runner(side, request)
        state, tree_bound = side.state, quick.state.bound
        if state.best:
            self._record(state.best, is_first)
        elif tree_bound == math.inf:
            side.prove(tree_bound, BRANCH_AND_BOUND)
        self._pass_on(side, is_first)
        return min(tree_bound if state.contradicts_itself else max(tree_bound, state.bound), side.best_cost)

    def _pass_on(self, side: Run[Bulky], is_first: bool) -> None:
        """Copy to the result the first sample's warm start and messages, and any sample's faults."""
        state = side.state
        if is_first:
            start = state.warm_start or state.unconfirmed_start(side.options.method)
            self.run.shared.update(warm_start=start)
        for message in state.messages:
            if is_first or message.startswith(FAULT):
                self.run.say(message)

    def _report_infeasible(self, number: int, side: Run[Bulky]) -> None:
        """Every scenario of a sample can occur, so no design serves them all."""
        sample = self.run.isolated(side.instance)
        if len(side.state.messages) < 2 and self.run.options.method in EXACT_METHODS:
            diagnose(sample, FORMULATION, is_explained=sample.is_obstructed())
        reasons = sample.state.messages or side.state.messages or tuple(side.instance.obstacles())
        proof = (
            f"No design keeps the hard rules in all the scenarios of sample {number + 1}. Penalties would allow one."
        )
        faults = (message for message in self.run.state.messages if message.startswith(FAULT))
        messages = tuple(dict.fromkeys((proof, *reasons, *faults)))
        self.run.shared.update(best=None, details={}, warm_start=None, messages=messages)
        self.run.prove(math.inf, side.state.bound_by)

    def choose(self, round_number: int) -> None:
        """A round ranks designs on the scenarios that the last one evaluated on, so it meets the same overflows."""
        if not self._designs:
            return
        most = self.sampling.evaluation
        for design in self._ranked(list(self._designs.values()), round_number + 1):
            if self._make_result(design, round_number + 2, most):
                self._designs[design.tobytes()] = design
                return

    def _ranked(self, designs: list[Flags], stream: int) -> list[Flags]:
        return screen(self._stage(0.5), self._setup(stream, self.sampling.evaluation), designs)

    def _make_result(self, design: Flags, stream: int, most: int) -> bool:
        """Make a design the result, even if another is cheaper on the first sample. It needs a plan there."""
        key = design.tobytes()
        if key not in self._plans:
            if not (verdict := check(self._first, self._pricer.plan(design))).feasible:
                return False
            self._plans[key] = verdict
        rivals = [] if self._mean_design is None else [self._mean_design]
        self._chosen, *others = evaluate(self._stage(0.7), self._setup(stream, most), [design, *rivals])
        self._mean_design_cost = others[0].mean if others else math.inf
        self.run.shared.update(best=self._plans[key], found_by=self.run.options.method, details=self._keys())
        return True

    def _keys(self) -> dict[str, Any]:
        chosen, confidence = self._chosen, self.sampling.confidence
        if chosen is None:
            return {}
        lower = interval(self._bounds, confidence)
        upper = None if chosen.failures else interval(chosen.costs, confidence)
        statistics = {
            "lower": lower,
            "upper": upper,
            "confidence": confidence,
            "gap_percent": gap_percent(upper["mean"], lower["mean"]) if lower and upper else None,
            "samples": self._solved,
            "scenarios": self._size,
            "evaluation_scenarios": len(chosen.costs),
            "overflow_share": chosen.overflows / len(chosen.costs),
            "unserved_share": chosen.failures / len(chosen.costs),
        }
        if not self.sampling.values:
            return {"sampling": statistics}
        information = self._plans[chosen.design.tobytes()].objective - self._wait_and_see_cost
        return {"sampling": statistics, **value_keys(self._mean_design_cost - chosen.mean, information, proven=False)}

    @property
    def needs_more(self) -> bool:
        if self._chosen is None or self._chosen.failures:
            return True
        gap = self._keys()["sampling"][self.gap_key]
        return gap is not None and gap > self.sampling.sampling_gap

    def explain(self, ending: str) -> None:
        if self._chosen is None:
            return
        say, count = self.run.say, len(self._chosen.costs)
        say("The cost and the flows are those of the first sample. The expected cost is estimated under `sampling`.")
        say(f"Sampling gives estimates, never a proof. It ended {ending}.")
        if count < self.sampling.evaluation:
            say(f"The time allowed {count:,} of {self.sampling.evaluation:,} scenarios for the evaluation.")
        if self._chosen.failures:
            say(f"No flows within the hard limits were found in {self._chosen.failures:,} of {count:,} scenarios.")
        elif self._chosen.overflows:
            say(f"The design overflows in {self._chosen.overflows:,} of {count:,} scenarios.")
