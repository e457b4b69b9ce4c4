"""`auto` for network. docs/bounds/engine.md says why its bounds hold."""

from functools import partial

from milpwaste.algorithms.large_programs import solve_large
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.formulation import FORMULATION, build
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.method import search
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model

SEARCH_SHARE = 0.3
"""Of the time that is left once the model is built, the most for the first plan."""


def auto(run: Run[Network]) -> None:
    compiled, searches = compile_model(build(run.instance)), run.state.best is None  # a given start takes its place
    if compiled and searches:
        search(run.stage("search", SEARCH_SHARE * run.seconds_left))
    hand_over(run, FORMULATION, compiled, solver=partial(solve_large, is_start_good=searches))
