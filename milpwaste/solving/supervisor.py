"""Watching over one solve: the deadline is kept, and neither it nor Ctrl-C loses the best plan."""

import logging
import queue
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from milpwaste.core.catalogue import cost_estimate, timeline_details
from milpwaste.core.result import OPTIMAL_GAP_PERCENT, Progress, Result, Status, StoppedBy, WarmStart
from milpwaste.core.runtime.clock import Stopwatch
from milpwaste.core.runtime.options import EXACT_METHODS
from milpwaste.core.runtime.state import SolveState
from milpwaste.errors import SolveError
from milpwaste.modelling.request import Request
from milpwaste.solving import processes
from milpwaste.solving.description import description

logger = logging.getLogger("milpwaste")

GRACE_SECONDS = 0.4
"""Past the limit, for a method that stops by itself to hand in its last plan and bound."""
TICK_SECONDS = 0.1
REUSE_WITHIN_SECONDS = 10
"""A worker that ran for longer may hold much memory, and a new one costs little beside it."""
ENDED_EARLY = (
    "The solve ended before its time limit, with no proof, as the solver could get no further. The usual cause is "
    "numbers of very different sizes, such as a huge distance that stands for no route: leave such a distance blank."
)
ENDED_BY_OPTIONS = "The solve ended before its time limit, with no proof. Your solver options may have stopped it."


class Supervisor:
    def __init__(self, request: Request, on_progress: Callable[[Progress], None] | None) -> None:
        self.request = request
        self.state = SolveState()
        self.watch = Stopwatch(request.seconds_spent)
        if not request.counts_loading:
            self.watch.pause()
        self._on_progress = on_progress
        self._history: list[Progress] = []
        self._interrupted = False
        self._has_failed = False
        self._told_of_compiling = False

    @property
    def seconds_left(self) -> float:
        return self.request.options.time_limit - self.watch.elapsed

    def solve(self, prepare: Callable[["Supervisor"], bool] = lambda _: True) -> Result:
        """`prepare` may change the request on this clock, or return False if nothing is left to do."""
        worker, reusable = processes.acquire(), True
        try:
            if prepare(self):
                reusable = False
                worker.send((self.request, time.time() - self.watch.elapsed))
                reusable = self._follow(worker) and self.watch.elapsed < REUSE_WITHIN_SECONDS
        except KeyboardInterrupt:
            self._interrupted = True
        finally:
            processes.release(worker) if reusable and not self._interrupted else worker.end()
        return self._result()

    def _follow(self, worker: processes.Worker) -> bool:
        """Whether the worker finished by itself."""
        while self.seconds_left > -GRACE_SECONDS:
            try:
                kind, content = worker.events.get(timeout=TICK_SECONDS)
            except queue.Empty:
                self._report_progress()
                continue
            if kind == "done":
                return True
            if kind == "state":
                self._apply(content)
            elif kind == "paused":
                self.watch.pause() if content else self.watch.resume()
            elif kind == "compiling":
                self._note_compiling()
            else:
                self._fail(content if kind == "error" else _ended(content))
                break
        return False

    def _apply(self, changes: dict[str, Any]) -> None:
        self.state = replace(self.state, **changes)
        now, history = self._progress(), self._history
        if now[1:] == (history[-1][1:] if history else (None, None)):
            return
        # A solver raises its bound thousands of times; a few points a second tell the story.
        if len(history) > 1 and now.objective == history[-2].objective and now.seconds < history[-2].seconds + 0.25:
            history.pop()
        history.append(now)
        self._report_progress()

    def _progress(self) -> Progress:
        return Progress(round(self.watch.elapsed, 3), self.state.objective, self.state.reported_bound)

    def _report_progress(self) -> None:
        if self._on_progress:
            self._on_progress(self._progress())

    def _note_compiling(self) -> None:
        if not self._told_of_compiling:
            self._told_of_compiling = True
            logger.warning("Compiling, once after an install. This time is not counted against the limit.")

    def _fail(self, error: Exception) -> None:
        """A checked plan is worth keeping, whatever happened after it was found."""
        if self.state.best is None or not isinstance(error, SolveError):
            raise error
        self._has_failed = True
        self.state = replace(self.state, messages=(*self.state.messages, str(error)))

    def _result(self) -> Result:
        state, instance, options = self.state, self.request.instance, self.request.options
        notes = state.best.notes if state.best else ()
        of_plan = {**state.best.details, **timeline_details(instance, state.best.plan)} if state.best else {}
        return Result(
            **description(instance.drawn(options.seed), state.best),
            model=instance.model,
            method=options.method,
            seed=int(options.seed),
            status=_status(state),
            stopped_by=self._stopped_by(),
            seconds=round(self.watch.elapsed, 3),
            objective=state.objective,
            bound=state.reported_bound,
            warm_start=state.warm_start or self._unconfirmed_start(),
            messages=(*instance.warnings, *state.messages, *notes, *self._explanations()),
            history=tuple(self._history),
            details={**of_plan, **state.details},
            bound_by=state.bound_by if state.infeasible or state.reported_bound is not None else None,
        )

    def _explanations(self) -> list[str]:
        state = self.state
        if state.contradicts_itself:
            return ["No bound is reported: it was above the cost of a checked plan, so it cannot be trusted."]
        if state.infeasible and not state.messages:
            return ["It is proven that no plan keeps all the rules."]
        is_sampled = cost_estimate(self.request.instance.model, state.details) is not None
        seeks_proof = self.request.options.method in EXACT_METHODS and not is_sampled
        if seeks_proof and self._stopped_by() == "iterations":
            why = ENDED_BY_OPTIONS if self.request.options.solver_options else ENDED_EARLY
            return [] if self._has_failed else [why]
        if state.best is None and self._stopped_by() == "iterations" and not state.messages:
            method = self.request.options.method
            return [f"The method {method} found no plan that keeps all the rules. Try auto, which is exact."]
        if state.warm_start is None and self._unconfirmed_start() and self.request.start:
            why = "the gap was closed without it" if self._stopped_by() == "gap" else "the solve ended before it could"
            return [f"The solver did not take up the warm start: {why}."]
        return []

    def _stopped_by(self) -> StoppedBy:
        if self.state.infeasible:
            return "infeasible"
        if self._interrupted:
            return "interrupt"
        if self.state.meets(self.request.options.gap + 1e-4):  # the solver's sums are not the checker's
            return "gap"
        time_is_up = self.seconds_left < 0.02 * min(self.request.options.time_limit, 60)
        if self.request.options.solver_options and self.seconds_left > self.watch.elapsed:
            return "iterations"  # a limit among those options stopped the solver, and not the clock
        return "time" if time_is_up or self.state.solver_timed_out else "iterations"

    def _unconfirmed_start(self) -> WarmStart | None:
        return self.state.unconfirmed_start(self.request.options.method)


def _ended(last_words: str) -> SolveError:
    return SolveError(f"The solver's process ended early, perhaps for lack of memory. {last_words}".strip())


def _status(state: SolveState) -> Status:
    if state.best is None:
        return "infeasible" if state.infeasible else "unknown"
    return "optimal" if state.meets(OPTIMAL_GAP_PERCENT) else "feasible"
