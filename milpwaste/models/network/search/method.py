"""`search` for network: kernel search. heuristics/network-search.md describes it."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from milpwaste.algorithms.large_programs import search_large
from milpwaste.core.runtime.run import Run, SharedState
from milpwaste.models.network.formulation import FORMULATION, build
from milpwaste.models.network.instance import Network
from milpwaste.solvers.handover import solve_program, translation_of
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.pyomo.compiled import Compiled, compile_model

KERNEL_GAP = 0.5
"""In percent. The solver leaves the kernel once it is this near to the kernel's best plan."""


def search(run: Run[Network]) -> None:
    if compiled := compile_model(build(run.instance)):
        search_compiled(run, compiled)


def search_compiled(run: Run[Network], compiled: Compiled, prove: Callable[[float], None] = lambda _: None) -> None:
    """The solver works for the search here, so its plans go by the search's name. `prove` gets the LP's bounds."""

    def relay(changes: dict[str, Any]) -> None:
        if "best" in changes:
            run.offer(changes["best"].plan)

    def searching(solver: str, job: Job) -> Termination:
        return search_large(solver, replace(job, on_linear_bound=prove))

    side = replace(run.isolated(run.instance), shared=SharedState(relay))
    translation = translation_of(run.instance, FORMULATION, compiled)
    solve_program(side, translation, rest=-math.inf, solver=searching, gap=KERNEL_GAP, threads=1)
