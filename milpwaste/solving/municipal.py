"""`auto` for municipal. docs/bounds/municipal.md says why its bounds hold."""

from dataclasses import replace
from typing import Any

import numpy as np

from milpwaste.bounds.municipal.tree import Tree
from milpwaste.formulations.compiled import compile_model
from milpwaste.formulations.handover import confirm, hand_over
from milpwaste.formulations.municipal import FORMULATION
from milpwaste.formulations.municipal.arcs import Arcs
from milpwaste.heuristics.municipal.search import Search
from milpwaste.problems.instance import Facilities
from milpwaste.problems.municipal import Municipal
from milpwaste.problems.plan import Plan
from milpwaste.runtime.beside import beside
from milpwaste.runtime.run import Run

FIRST_SHARE, SEARCH_SHARE = 0.15, 0.4
"""Of the time left, the most for the search's first round, and for its later ones."""


def auto(run: Run[Municipal]) -> None:
    arcs = Arcs(run.instance)
    searcher = Search(run, arcs)
    searcher.begin(run.stage("search", FIRST_SHARE * run.seconds_left))
    if run.standing.best:
        confirm(run, run.standing, _solve_own_design)
        tree = Tree(run, arcs)

        def search_then_branch(side: Run[Municipal]) -> None:
            searcher.finish(side.stage("search", SEARCH_SHARE * run.seconds_left), lambda: tree.openness)
            tree.grow(side)

        with beside(run, search_then_branch) as proving:
            tree.grow(proving)
    if not run.should_stop:  # there may be no plan at all, or the numbers were too hard for the relaxation
        hand_over(run, FORMULATION, compile_model(FORMULATION.build(run.instance)))


def _solve_own_design(run: Run[Municipal], plan: Plan) -> None:
    opened, whole = {row[:3] for row in plan.openings}, run.instance

    def settled(tier: Facilities) -> Facilities:
        is_open = np.array([(tier.table, *key) in opened for key in tier.index], dtype=np.bool_)
        return replace(tier, must_open=is_open, may_open=is_open)

    names = ("stations", "options", "centres", "landfills", "hazardous_landfills")
    tiers: dict[str, Any] = {name: settled(getattr(whole, name)) for name in names}
    design = replace(whole, **tiers)
    hand_over(run, FORMULATION, compile_model(FORMULATION.build(design)))
