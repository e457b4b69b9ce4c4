"""`auto` for municipal. docs/bounds/municipal.md says why its bounds hold."""

import logging
import threading
from dataclasses import replace

from milpwaste.core.arrays import Floats
from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.run import Run
from milpwaste.errors import InputError
from milpwaste.io.converting import converted
from milpwaste.modelling.definition import BorrowedTree, model_named
from milpwaste.models.municipal import Municipal
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.bounds.tree import MunicipalTree
from milpwaste.models.municipal.formulation import FORMULATION
from milpwaste.models.municipal.search.method import MunicipalSearch
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model

logger = logging.getLogger("milpwaste")

FIRST_PLAN_SHARE, IMPROVEMENT_SHARE = 0.15, 0.4
"""Of the time left, the most for the search's first round, and for its later ones. The tree gets the rest."""
TRIAL_SHARE, ROOT_SHARE = 0.08, 0.7
"""Likewise for the network model's tree before the two are compared, and for the root of branch and cut."""
WIDE_GAP = 1.5
"""In percent. The network model's tree keeps its place if it has got under this by then."""
VERY_WIDE_GAP = 3.0
"""With a gap over this, a search that has not settled goes on past its share. The plan has the most to gain."""
FINEST_GAP = 0.01
"""In percent. The network model's tree is slow to get any closer."""
LARGER_GAP = 1.15
"""Branch and cut takes over if the gap of its root is at most so many times as large."""


def auto(run: Run[Municipal]) -> None:
    arcs = ArcProgram(run.instance)
    search = MunicipalSearch(run, arcs)
    search.find_first_plan(run.stage("search", FIRST_PLAN_SHARE * run.seconds_left))
    if run.should_stop:
        return
    if run.state.best:
        coarser = replace(run.options, gap=max(run.options.gap, FINEST_GAP))
        _improve_and_prove(replace(run, options=coarser), search, arcs)
        _close_the_gap(run, arcs)
    else:  # there may be no plan, which the solver shows soonest
        hand_over(run, FORMULATION, compile_model(FORMULATION.build(run.instance)))


def _improve_and_prove(run: Run[Municipal], search: MunicipalSearch, arcs: ArcProgram) -> None:
    """One thread chooses a tree and grows it. The other goes on searching, and then joins it."""
    tree: BorrowedTree | MunicipalTree | None = None
    is_chosen = threading.Event()

    def openness() -> Floats | None:
        return tree.openness() if tree else None

    def improve_then_prove(background: Run[Municipal]) -> None:
        improving = background.stage("search", IMPROVEMENT_SHARE * run.seconds_left)
        search.improve(improving, openness)
        if improving.should_stop and not run.state.meets(VERY_WIDE_GAP):
            search.improve(background.stage("search"), openness)
        for turn in replace(background, halt=is_chosen), background:
            if tree:
                tree.grow(turn)

    with in_background(run, improve_then_prove) as foreground:
        try:
            if tree := network_tree(run, arcs):
                tree.grow(foreground, TRIAL_SHARE * run.seconds_left)
            tree = _stronger_branch_and_cut(foreground, arcs) or tree
        finally:
            is_chosen.set()
        if tree:
            tree.grow(foreground)


def _close_the_gap(run: Run[Municipal], arcs: ArcProgram) -> None:
    """Branch and cut solves its nodes exactly, so it can finish where a Lagrangian bound stalls.

    The tree is new, as the earlier one has dropped the nodes within FINEST_GAP of the best plan.
    """
    if not run.should_stop:
        tree = MunicipalTree(run, arcs)
        with in_background(run, tree.grow) as foreground:
            tree.grow(foreground)


def _stronger_branch_and_cut(run: Run[Municipal], arcs: ArcProgram) -> MunicipalTree | None:
    """Its nodes are much slower. They pay only where its cuts lift the root to about the other tree's bound."""
    if run.should_stop or run.state.meets(WIDE_GAP):
        return None
    tree = MunicipalTree(run, arcs)
    root_bound = tree.solve_root(run.stage("auto", ROOT_SHARE * run.seconds_left))
    return tree if run.best_cost - root_bound <= LARGER_GAP * (run.best_cost - run.state.bound) else None


def network_tree(run: Run[Municipal], arcs: ArcProgram) -> BorrowedTree | None:
    """The study as a network has the same optimum, and a plant for each facility in the same order."""
    try:
        study = converted(run.instance, "network")
    except InputError as error:
        logger.debug("Going on without the network model's bounds: %s", error)
        return None
    new_tree = model_named("network").design_tree
    assert new_tree
    return new_tree(study, run, lambda design: arcs.price(run.stage("auto"), design))
