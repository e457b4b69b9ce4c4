"""`auto` for demolition. docs/bounds/demolition.md describes its steps, and says why its bounds hold."""

import math

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.options import INTERRUPTIBLE
from milpwaste.core.runtime.run import Run
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.network import reduced_network
from milpwaste.models.demolition.bounds.relaxation import cheapest_paths
from milpwaste.models.demolition.bounds.single_level import SingleLevel
from milpwaste.models.demolition.bounds.tree import DemolitionTree
from milpwaste.models.demolition.search.method import DemolitionSearch

SINGLE_LEVEL_SHARE = 0.25
"""Of the time left, the most that one attempt at the single-level cost may take."""
MOST_ROUTES = 10_000
"""With more, the solver would not find the single-level cost, and the search makes better use of its core."""


def auto(run: Run[Demolition]) -> None:
    network = reduced_network(run.instance)
    run.prove(cheapest_paths(run.instance, network), ARITHMETIC)

    searching = run.stage("search")  # the result names this stage as the source of its plans
    search, single_level = DemolitionSearch(searching), SingleLevel(run)
    fits_solver = sum(len(routes.pairs) for routes in network.routes.values()) <= MOST_ROUTES

    def beside_the_tree(background: Run[Demolition]) -> None:
        search.improve(background)
        if fits_solver and run.options.solver in INTERRUPTIBLE and not background.should_stop:
            single_level.solve(_single_level_stage(background))
        if run.options.threads > 1:
            search.improve(background, patience=math.inf)

    with in_background(searching, beside_the_tree) as proving:
        if not proving.should_stop:
            DemolitionTree(proving, network).grow()

    if fits_solver and run.state.best and not single_level.proven:
        if run.seconds_left > 0:
            single_level.solve(_single_level_stage(run), even_if_proven=True)
        single_level.conclude()


def _single_level_stage(run: Run[Demolition]) -> Run[Demolition]:
    return run.stage("auto", SINGLE_LEVEL_SHARE * run.seconds_left)
