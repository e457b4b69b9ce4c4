"""A function of the user's as a method or a warm start.

It runs in the caller's process, so that it may be a lambda, print, and use whatever a notebook holds. The price is
that nothing can end it from outside: the time limit is kept between its yields.
"""

import inspect
import traceback
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from milpwaste.algorithms.kernels import watching_compilation
from milpwaste.core.catalogue import module_of
from milpwaste.core.experiments.trials import OwnMethod, method_name
from milpwaste.core.plan import Plan
from milpwaste.core.result import Progress, Result, StoppedBy, WarmStart
from milpwaste.core.runtime.options import EXACT_METHODS
from milpwaste.core.runtime.run import Run, SharedState
from milpwaste.errors import InputError
from milpwaste.modelling.request import GivenStart, Request
from milpwaste.solving.supervisor import GRACE_SECONDS, Supervisor

OnProgress = Callable[[Progress], None] | None
START_SHARE = 0.5
"""Of the time limit, the most for a function that finds a warm start."""


def solve_by(function: OwnMethod, request: Request, on_progress: OnProgress, has_limit: bool = True) -> Result:
    """`has_limit` is False if the time limit is only the default, which does not bind a plain function."""
    if request.options.params:
        raise InputError("params are for the published heuristics. Bind your own function's arguments with a lambda.")
    request = replace(request, options=replace(request.options, method=method_name(function)))
    return _HeuristicSupervisor(request, on_progress, function, has_limit).follow()


def solve_after(
    function: OwnMethod,
    request: Request,
    on_progress: OnProgress,
    solve: Callable[[Request], Result],
    share: float = START_SHARE,
    has_own_model: bool = False,
) -> Result:
    """`solve` goes on from the function's best plan, on the same clock."""
    options = request.options
    if options.method not in EXACT_METHODS:
        raise InputError(f"The method {options.method} takes no warm start: use auto or milp.")
    brief = replace(options, time_limit=share * options.time_limit, params={})
    first = solve_by(function, replace(request, options=brief), on_progress)
    if first.stopped_by == "interrupt":
        return replace(first, method=options.method)
    start = GivenStart(first.plan, first.method) if first.plan else None
    result = solve(replace(request, start=start, seconds_spent=first.seconds))
    notes = first.messages if start else (*first.messages, "The solve went on without a warm start.")
    result = replace(result, messages=tuple(dict.fromkeys((*notes, *result.messages))))
    if first.objective is None or has_own_model:  # the user's model may forbid those plans
        return result
    if result.plan is None:  # no time was left to hand the plan over
        unused = WarmStart(first.method, first.objective, accepted=False)
        return replace(first, method=options.method, stopped_by=result.stopped_by, warm_start=unused)
    return replace(result, history=(*first.history, *result.history))


class _HeuristicSupervisor(Supervisor):
    def __init__(self, request: Request, on_progress: OnProgress, function: OwnMethod, has_limit: bool) -> None:
        super().__init__(request, on_progress)
        self._function, self._name = function, request.options.method
        self._has_limit = has_limit or inspect.isgeneratorfunction(function)
        self._is_cut_short = self._has_broken_plan = False
        sample = request.instance.drawn(request.options.seed)
        self._run = Run(sample, request.options, self.watch, SharedState(self._apply))

    def follow(self) -> Result:
        if not self.request.counts_loading:  # or the first run would pay for the imports of all
            import_module("pandas")
            import_module("milpwaste.solving.completion")
            module_of(self._run.instance.model, "methods")
            self.watch.resume()
        try:
            with watching_compilation(self._pause, or_loading=not self.request.counts_loading):
                for found, where in self._plans():
                    self._offer(found, where)
        except KeyboardInterrupt:
            self._interrupted = True
        return self._result()

    def _pause(self, is_compiling: bool) -> None:
        self.watch.pause() if is_compiling else self.watch.resume()

    def _plans(self) -> Iterator[tuple[object, str]]:
        """What the function yields or returns, each with the place in its code."""
        try:
            returned = self._function(self._run.instance, **self._arguments())
            if isinstance(returned, Iterator):
                yield from self._until_time_is_up(returned)
            else:
                yield returned, _place_of(self._function)
        except Exception as error:
            self._run.say(
                f"{self._name} raised {type(error).__name__}{_place_of_error(error, self._function)}: {error}"
            )

    def _until_time_is_up(self, plans: Iterator[object]) -> Iterator[tuple[object, str]]:
        while not self._is_cut_short:
            try:
                found = next(plans)
            except StopIteration as end:
                yield end.value, _place_of(self._function)
                return
            frame = getattr(plans, "gi_frame", None)
            yield found, _place(frame.f_code.co_filename, frame.f_lineno) if frame else ""
            self._is_cut_short = self.seconds_left <= 0
        if isinstance(plans, Generator):
            plans.close()

    def _arguments(self) -> dict[str, Any]:
        options, wanted = self.request.options, inspect.signature(self._function).parameters
        time_limit = options.time_limit if self._has_limit else None
        offered = {"seed": options.seed, "rng": np.random.default_rng(options.seed), "time_limit": time_limit}
        return {name: value for name, value in offered.items() if name in wanted}

    def _offer(self, found: object, where: str) -> None:
        plan = found.plan if isinstance(found, Result) else found
        self._report_progress()
        if plan is not None and (fault := self._fault_in(plan)) and not self._has_broken_plan:
            self._has_broken_plan = True  # the first tells the story, where a loop would repeat it
            self._run.say(f"{self._name}{where} gave {fault}")

    def _fault_in(self, plan: object) -> str | None:
        if not isinstance(plan, Plan):
            return f"a {type(plan).__name__}, but must give a Plan, a Result or None. `complete` makes a Plan of ids."
        try:
            verdict = self._run.offer(plan)
        except (InputError, AttributeError, TypeError, ValueError) as error:
            return f"a plan that cannot be read: {error}"
        return None if verdict.feasible else f"a plan that breaks a rule. {verdict.violations[0]}"

    def _stopped_by(self) -> StoppedBy:
        return "interrupt" if self._interrupted else "time" if self._is_cut_short else "iterations"

    def _explanations(self) -> list[str]:
        notes, limit = [], self.request.options.time_limit
        if self.state.best is None and not self.state.messages:
            notes.append(f"{self._name} gave no plan.")
        if self._has_limit and -self.seconds_left > max(GRACE_SECONDS, 0.1 * limit):
            notes.append(f"{self._name} ran over its {limit:g} s. It can be stopped only when it yields.")
        if self.state.best and self._run.instance is not self.request.instance:
            notes.append(f"The cost of the plan of {self._name} is on one sample of the random data.")
        return notes


def _code_of(function: Any) -> Any:
    while isinstance(function, partial):
        function = function.func
    return getattr(inspect.unwrap(function), "__code__", None)


def _place_of(function: OwnMethod) -> str:
    code = _code_of(function)
    return _place(code.co_filename, code.co_firstlineno) if code else ""


def _place_of_error(error: Exception, function: OwnMethod) -> str:
    """The last line that ran in the function's own file: deeper ones are in libraries."""
    frames, code = traceback.extract_tb(error.__traceback__), _code_of(function)
    outside = [frame for frame in frames if frame.filename != __file__]
    own = [frame for frame in outside if code and frame.filename == code.co_filename] or outside[:1]
    return _place(own[-1].filename, own[-1].lineno, own[-1].line) if own else _place_of(function)


def _place(file: str, line: int | None, text: str | None = None) -> str:
    return f" ({Path(file).name}, line {line}{f': `{text}`' if text else ''})"
