"""`auto` for municipal. docs/bounds/municipal.md says why its bounds hold."""

import logging

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.run import Run
from milpwaste.errors import InputError
from milpwaste.io.converting import converted
from milpwaste.modelling.definition import BorrowedTree, model_named
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.formulation import FORMULATION
from milpwaste.models.municipal.search.method import MunicipalSearch
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model

logger = logging.getLogger("milpwaste")

FIRST_PLAN_SHARE, IMPROVEMENT_SHARE = 0.15, 0.4
"""Of the time left, the most for the search's first round, and for its later ones. The tree gets the rest."""


def auto(run: Run[Municipal]) -> None:
    arcs = ArcProgram(run.instance)
    search = MunicipalSearch(run, arcs)
    search.find_first_plan(run.stage("search", FIRST_PLAN_SHARE * run.seconds_left))
    if run.should_stop:
        return
    if run.state.best:
        _improve_and_prove(run, search, arcs)
    else:  # there may be no plan, which the solver shows soonest
        hand_over(run, FORMULATION, compile_model(FORMULATION.build(run.instance)))


def _improve_and_prove(run: Run[Municipal], search: MunicipalSearch, arcs: ArcProgram) -> None:
    """One thread sets up the tree and grows it. The other goes on searching, and then joins it."""
    tree: BorrowedTree | None = None

    def improve_then_prove(background: Run[Municipal]) -> None:
        improving = background.stage("search", IMPROVEMENT_SHARE * run.seconds_left)
        search.improve(improving, lambda: tree.openness() if tree else None)
        if tree:
            tree.grow(background)

    with in_background(run, improve_then_prove) as foreground:
        if tree := network_tree(run, arcs):
            tree.grow(foreground)


def network_tree(run: Run[Municipal], arcs: ArcProgram) -> BorrowedTree | None:
    """The study as a network has the same optimum, and a plant for each facility in the same order."""
    try:
        study = converted(run.instance, "network")
    except InputError as error:
        logger.debug("The solver takes over, without the network model's bounds: %s", error)
        return None
    new_tree = model_named("network").design_tree
    assert new_tree
    return new_tree(study, run, lambda design: arcs.price(run.stage("auto"), design))
