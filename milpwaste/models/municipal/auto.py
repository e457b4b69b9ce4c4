"""`auto` for municipal. docs/bounds/municipal.md says why its bounds hold."""

from milpwaste.bounds.municipal.tree import Tree
from milpwaste.formulations.compiled import compile_model
from milpwaste.formulations.handover import hand_over
from milpwaste.formulations.municipal import FORMULATION
from milpwaste.formulations.municipal.arcs import Arcs
from milpwaste.heuristics.municipal.search import Search
from milpwaste.problems.municipal import Municipal
from milpwaste.runtime.beside import beside
from milpwaste.runtime.run import Run

FIRST_SHARE, SEARCH_SHARE = 0.15, 0.4
"""Of the time left, the most for the search's first round, and for its later ones."""


def auto(run: Run[Municipal]) -> None:
    arcs = Arcs(run.instance)
    searcher = Search(run, arcs)
    searcher.begin(run.stage("search", FIRST_SHARE * run.seconds_left))
    if run.standing.best:
        tree = Tree(run, arcs)

        def search_then_branch(side: Run[Municipal]) -> None:
            searcher.finish(side.stage("search", SEARCH_SHARE * run.seconds_left), lambda: tree.openness)
            tree.grow(side)

        with beside(run, search_then_branch) as proving:
            tree.grow(proving)
    elif not run.should_stop:  # the tree needs a plan, and there may be none
        hand_over(run, FORMULATION, compile_model(FORMULATION.build(run.instance)))
