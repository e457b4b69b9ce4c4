"""Any model's MILP with limits that give way, at the least total."""

import math
from typing import Any

import pyomo.core as pyo

from milpwaste.core.instance import Instance
from milpwaste.solvers.pyomo.parts import Formulation, Model, total

EXTRA, RELIEF = "extra_capacity", "minimum_relief"
"""The variables, by table and facility."""


def elastic_model(formulation: Formulation[Any], instance: Instance, unlimited: Instance, minimums: bool) -> Model:
    """`unlimited` is the instance without capacities; and without minimums, if those are to give way too."""
    model = formulation.build(unlimited)
    facility_terms = {(each.table, each.label): each for each in formulation.facility_terms(instance, model)}
    # Bounds that no solution needs to pass: the solver's units are chosen by them.
    most = {key: max(map(_upper_bound, each.loads), default=0.0) for key, each in facility_terms.items()}
    capped = {key: (0, most[key]) for key, each in facility_terms.items() if each.capacity < most[key]}
    floored = {key: (0, each.minimum) for key, each in facility_terms.items() if each.minimum and minimums}
    model.add_component(EXTRA, extra := pyo.Var(list(capped), bounds=capped))
    model.add_component(RELIEF, relief := pyo.Var(list(floored), bounds=floored))
    model.elastic = pyo.ConstraintList()
    for key, each in facility_terms.items():
        for load in each.loads:
            if key in capped:
                model.elastic.add(load <= each.capacity * each.is_open + extra[key])
            if key in floored:
                model.elastic.add(load + relief[key] >= each.minimum * each.is_open)
    model.cost.set_value(total([*extra.values(), *relief.values()]))
    return model


def _upper_bound(load: Any) -> float:
    from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

    most = compute_bounds_on_expr(load)[1]
    return math.inf if most is None else float(most)
