"""`auto` for municipal. docs/bounds/municipal.md says why its bounds hold."""

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.run import Run
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.bounds.tree import MunicipalTree
from milpwaste.models.municipal.formulation import FORMULATION
from milpwaste.models.municipal.search.method import MunicipalSearch
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model

FIRST_PLAN_SHARE, IMPROVEMENT_SHARE = 0.15, 0.4
"""Of the time left, the most for the search's first round, and for its later ones. The tree gets the rest."""


def auto(run: Run[Municipal]) -> None:
    arcs = ArcProgram(run.instance)
    search = MunicipalSearch(run, arcs)
    search.find_first_plan(run.stage("search", FIRST_PLAN_SHARE * run.seconds_left))
    if run.state.best:
        _improve_and_prove(run, search, MunicipalTree(run, arcs))
    elif not run.should_stop:  # the tree needs a plan, and there may be none
        hand_over(run, FORMULATION, compile_model(FORMULATION.build(run.instance)))


def _improve_and_prove(run: Run[Municipal], search: MunicipalSearch, tree: MunicipalTree) -> None:
    """One thread grows the tree. The other goes on searching, and then joins it."""

    def improve_then_prove(background: Run[Municipal]) -> None:
        search.improve(background.stage("search", IMPROVEMENT_SHARE * run.seconds_left), lambda: tree.openness)
        tree.grow(background)

    with in_background(run, improve_then_prove) as foreground:
        tree.grow(foreground)
