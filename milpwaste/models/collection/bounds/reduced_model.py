"""The Pyomo model over what the bounds have left, started from the best plan."""

import numpy as np
import pyomo.core as pyo

from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.models.collection import Collection
from milpwaste.models.collection.bounds.tree import CollectionRemainder
from milpwaste.models.collection.formulation import FORMULATION, build
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model
from milpwaste.solvers.pyomo.parts import Model, total


def solve_remainder(run: Run[Collection], remainder: CollectionRemainder) -> None:
    """The model holds the best plan and every cheaper one, so its bounds hold for the whole problem."""
    if best := run.state.best:
        remainder = _widened(run.instance, remainder, best.plan)
    hand_over(run, FORMULATION, compile_model(_model(run.instance, remainder)))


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
