"""`auto` for municipal. docs/bounds/municipal.md says why its bounds hold."""

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.run import Run
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.arrays.arcs import Arcs
from milpwaste.models.municipal.bounds.tree import Tree
from milpwaste.models.municipal.formulation import FORMULATION
from milpwaste.models.municipal.search.search import Search
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model

FIRST_SHARE, SEARCH_SHARE = 0.15, 0.4
"""Of the time left, the most for the search's first round, and for its later ones."""


def auto(run: Run[Municipal]) -> None:
    arcs = Arcs(run.instance)
    searcher = Search(run, arcs)
    searcher.begin(run.stage("search", FIRST_SHARE * run.seconds_left))
    if run.state.best:
        tree = Tree(run, arcs)

        def search_then_branch(side: Run[Municipal]) -> None:
            searcher.finish(side.stage("search", SEARCH_SHARE * run.seconds_left), lambda: tree.openness)
            tree.grow(side)

        with in_background(run, search_then_branch) as proving:
            tree.grow(proving)
    elif not run.should_stop:  # the tree needs a plan, and there may be none
        hand_over(run, FORMULATION, compile_model(FORMULATION.build(run.instance)))
