"""A small instance does not wait for the kernels to compile: the solver alone has a short turn first."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from milpwaste.algorithms.kernel_cache import NotCompiled, refusing_to_compile
from milpwaste.core.runtime.run import Kind, Run

SMALL_ROUTES = 3000
"""With more, the solver alone seldom has a proof within its turn."""
TURN_SECONDS, TURN_SHARE = 3.0, 0.4
"""The solver's turn is the shorter of these."""
EARLY_SECONDS = 3.0
"""A kernel that is first needed later than this is compiled, as starting over would lose more."""
MOST_SECONDS = 15.0
"""Of all the turns in one process. Whoever solves that much gains by compiling."""
SWITCH = "MILPWASTE_ALWAYS_COMPILE"

_seconds_of_turns: list[float] = []


def may_avoid_compiling(run: Run[Kind]) -> bool:
    is_wanted = os.environ.get(SWITCH, "") in ("", "0") and sum(_seconds_of_turns) < MOST_SECONDS
    return is_wanted and run.instance.route_count <= SMALL_ROUTES


def avoiding_compilation(
    run: Run[Kind], with_kernels: Callable[[Run[Kind]], object], by_solver: Callable[[Run[Kind]], bool]
) -> None:
    """Runs `with_kernels`. If one is not compiled yet, `by_solver` goes first, and says whether it did the job."""
    if may_avoid_compiling(run) and (_runs_as_compiled(run, with_kernels) or _take_turn(run, by_solver)):
        return
    with_kernels(run)


def _runs_as_compiled(run: Run[Kind], step: Callable[[Run[Kind]], object]) -> bool:
    """Whichever thread first lacks a kernel halts the others."""
    halt, until = threading.Event(), run.watch.elapsed + EARLY_SECONDS

    def refuses() -> bool:
        if run.watch.elapsed < until:
            halt.set()
        return halt.is_set()

    try:
        with refusing_to_compile(refuses):
            step(replace(run, halt=halt))
    except NotCompiled:
        return False
    return True


def _take_turn(run: Run[Kind], by_solver: Callable[[Run[Kind]], bool]) -> bool:
    started, messages, is_done = time.monotonic(), run.state.messages, False
    with suppress(NotCompiled), refusing_to_compile(lambda: True):
        is_done = by_solver(run.stage(run.options.method, min(TURN_SECONDS, TURN_SHARE * run.seconds_left)))
    _seconds_of_turns.append(time.monotonic() - started)
    if not is_done:  # its plans and bounds stay, but what it said of its ending is not the last word
        run.shared.update(solver_timed_out=False, messages=messages)
    return is_done
