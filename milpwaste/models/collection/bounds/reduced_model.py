"""The Pyomo model over what the bounds have left, started from the best plan."""

import math

import numpy as np
import pyomo.core as pyo

from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.ascent import AT_ROOT
from milpwaste.models.collection.bounds.tree import CollectionRemainder, CollectionTree
from milpwaste.models.collection.formulation import FORMULATION, build
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import Compiled, compile_model
from milpwaste.solvers.pyomo.parts import Model, total

ASCENT_SHARE = 0.2
"""Of the time left, the most for the bound that narrows a warm-started model."""


def solve_remainder(run: Run[Collection], remainder: CollectionRemainder, heuristics: bool = True) -> None:
    """The model holds the best plan and every cheaper one, so its bounds hold for the whole problem."""
    if best := run.state.best:
        remainder = _widened(run.instance, remainder, best.plan)
    hand_over(run, FORMULATION, compile_model(_model(run.instance, remainder)), heuristics=heuristics)


def narrowed(run: Run[Collection]) -> Compiled | None:
    """Reduced-cost fixing against the run's best plan, by the Lagrangian bound at the root."""
    assert run.state.best
    remainder = None
    if run.instance.amount.any():
        tree = CollectionTree(run.stage("search", ASCENT_SHARE * run.seconds_left))
        tree.ascend_lowest(AT_ROOT, tree.run)
        remainder = tree.remainder(math.inf)
    if remainder is None:
        return compile_model(build(run.instance))
    return compile_model(_model(run.instance, _widened(run.instance, remainder, run.state.best.plan)))


def _widened(instance: Collection, remainder: CollectionRemainder, plan: Plan) -> CollectionRemainder:
    routes, count = remainder.routes.copy(), len(plan.openings)
    routes[instance.routes_of(plan)] = True
    must_open = remainder.must_open & instance.sites_of(plan)
    return CollectionRemainder(routes, must_open, min(remainder.fewest, count), max(remainder.most, count))


def _model(instance: Collection, remainder: CollectionRemainder) -> Model:
    model = build(instance, remainder.routes)
    for site in np.flatnonzero(remainder.must_open):
        model.open[instance.sites.ids[site]].setlb(1)
    model.count = pyo.Constraint(expr=(remainder.fewest, total(model.open.values()), remainder.most))
    return model
