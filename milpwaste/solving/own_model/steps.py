"""What `auto` does with a user's model before the solver has it: our own methods, adapted to rules they cannot see."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from milpwaste.algorithms.large_programs import relaxation_multipliers, repair
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.instance import Instance
from milpwaste.core.runtime.run import Run, SharedState
from milpwaste.core.runtime.state import LINEAR
from milpwaste.io.changes import with_facility_cells
from milpwaste.modelling.definition import ModelDefinition
from milpwaste.modelling.own_model import OwnModel
from milpwaste.solvers.handover import job_for
from milpwaste.solving.brief import briefly
from milpwaste.solving.own_model.repricing import repriced

FIRST_SEARCH_SECONDS = 0.7
REPAIR_SHARE, RELAXATION_SHARE, BOUND_SHARE, SEARCH_SHARE = 0.2, 0.25, 0.55, 0.5
"""Of the time left, the most for each step."""
SMALL_COLUMNS = 2500
"""The solver proves a model of this size sooner than these steps would end."""


def prepare(run: Run[Any], model: ModelDefinition[Any], own: OwnModel) -> None:
    """A first plan; a bound from `auto` with the user's rows priced in; and a search near its plan."""
    plain, searching = repriced(run.instance, own, np.zeros(len(own.own_rows))), run.stage("search")
    first_seconds = min(FIRST_SEARCH_SECONDS, SEARCH_SHARE * run.seconds_left)
    if (found := _search(searching, model, plain.instance, first_seconds)) and not searching.offer(found.plan).feasible:
        _search_near(searching, model, own, plain.instance, found, first_seconds)
    if len(own.own_columns) <= SMALL_COLUMNS or run.should_stop:
        return
    relaxing = run.stage("auto", RELAXATION_SHARE * run.seconds_left)
    job = job_for(relaxing, own.compiled.program, on_linear_bound=lambda bound: run.prove(bound, LINEAR))
    priced = repriced(run.instance, own, relaxation_multipliers(job))
    if found := _bound(run, model, *(priced if priced.shift > -math.inf else plain)):
        searching.offer(found.plan)
        if not run.should_stop:
            _search_near(searching, model, own, plain.instance, found, SEARCH_SHARE * run.seconds_left)


def offer_repaired(run: Run[Any], model: ModelDefinition[Any], own: OwnModel, found: Verdict) -> None:
    """Offer a plan; and if the user's model forbids it, one that the solver finds near it."""
    if not run.offer(found.plan).feasible and not run.should_stop:
        formulation, compiled = model.formulation, own.compiled
        guide = own.guide(formulation.encode(run.instance, found.plan))
        job = job_for(
            run.stage(run.options.method, REPAIR_SHARE * run.seconds_left),
            compiled.program,
            on_solution=lambda vector: run.offer(formulation.decode(run.instance, compiled.values(vector)), vector),
        )
        repair(run.options.solver, job, guide)


def _search(run: Run[Any], model: ModelDefinition[Any], instance: Instance, seconds: float) -> Verdict | None:
    with briefly(run.isolated(instance), seconds) as side:
        if not side.is_obstructed():
            model.search(side)
    return side.state.best


def _search_near(
    run: Run[Any], model: ModelDefinition[Any], own: OwnModel, instance: Instance, near: Verdict, seconds: float
) -> None:
    """Each facility that the user's rows mention is held open or closed, so that the search cannot break those rows."""
    statuses = {
        key: {"status": "open" if is_open else "closed"} for key, is_open in own.nearest_design(near.plan).items()
    }
    found = _search(run, model, with_facility_cells(instance, statuses), seconds) if statuses else None
    offer_repaired(run, model, own, found or near)


def _bound(run: Run[Any], model: ModelDefinition[Any], instance: Instance, shift: float) -> Verdict | None:
    """Runs `auto` on a repriced instance, whose bounds become the run's. Returns its best plan."""

    def relay(changes: dict[str, Any]) -> None:
        if "bound" in changes and not side.state.contradicts_itself and shift > -math.inf:
            run.prove(changes["bound"] + shift, changes["bound_by"])

    side = replace(run.stage("auto", BOUND_SHARE * run.seconds_left).isolated(instance), shared=SharedState(relay))
    if model.auto and not side.is_obstructed():
        model.auto(side)
    return side.state.best
