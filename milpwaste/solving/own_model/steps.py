"""What `auto` does with a user's model before the solver has it: our own methods, adapted to rules they cannot see."""

import math
from collections.abc import Callable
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
from milpwaste.solving.own_model.repricing import repriced

FIRST_SEARCH_SECONDS = 1.0
REPAIR_SHARE, RELAXATION_SHARE, BOUND_SHARE, SEARCH_SHARE = 0.2, 0.25, 0.55, 0.5
"""Of the time left, the most for each step."""
SMALL_COLUMNS = 2500
"""The solver proves a model of this size sooner than these steps would end."""


def prepare(run: Run[Any], model: ModelDefinition[Any], own: OwnModel) -> None:
    """A first plan; a bound and a plan from `auto` with the user's rows priced in; and a search around the best."""
    plain = repriced(run.instance, own, np.zeros(len(own.own_rows)))
    _search(run, model, own, plain.instance, min(FIRST_SEARCH_SECONDS, SEARCH_SHARE * run.seconds_left))
    if len(own.own_columns) <= SMALL_COLUMNS or run.should_stop or model.auto is None:
        return
    relaxing = run.stage("auto", RELAXATION_SHARE * run.seconds_left)
    job = job_for(relaxing, own.compiled.program, on_linear_bound=lambda bound: run.prove(bound, LINEAR))
    priced = repriced(run.instance, own, relaxation_multipliers(job))
    _bound(run, model, own, *(priced if priced.shift > -math.inf else plain))
    if run.state.best and not run.should_stop:
        _search(
            run, model, own, _with_choices_kept(plain.instance, own, run.state.best), SEARCH_SHARE * run.seconds_left
        )


def offer_repaired(run: Run[Any], model: ModelDefinition[Any], own: OwnModel, found: Verdict) -> Verdict:
    """Offer a plan; and if the user's model forbids it, one near it. Returns the verdict on the plan as it was."""
    verdict = run.offer(found.plan)
    if not verdict.feasible and not run.should_stop:
        formulation, compiled = model.formulation, own.compiled
        guide = own.guide(formulation.encode(run.instance, found.plan))
        job = job_for(
            run.stage(run.options.method, REPAIR_SHARE * run.seconds_left),
            compiled.program,
            on_solution=lambda vector: run.offer(formulation.decode(run.instance, compiled.values(vector)), vector),
        )
        repair(run.options.solver, job, guide)
    return verdict


def _search(run: Run[Any], model: ModelDefinition[Any], own: OwnModel, instance: Instance, seconds: float) -> None:
    searching = run.stage("search")
    side = searching.stage("search", seconds).isolated(instance)
    _unless_obstructed(side, model.search)
    if side.state.best:
        offer_repaired(searching, model, own, side.state.best)


def _bound(run: Run[Any], model: ModelDefinition[Any], own: OwnModel, instance: Instance, shift: float) -> None:
    def relay(changes: dict[str, Any]) -> None:
        if "bound" in changes and not side.state.contradicts_itself and shift > -math.inf:
            run.prove(changes["bound"] + shift, changes["bound_by"])

    assert model.auto
    side = run.stage("auto", BOUND_SHARE * run.seconds_left).isolated(instance)
    side = replace(side, shared=SharedState(relay))
    _unless_obstructed(side, model.auto)
    if side.state.best:
        offer_repaired(run.stage("search"), model, own, side.state.best)


def _unless_obstructed(run: Run[Any], method: Callable[[Run[Any]], None]) -> None:
    if not run.is_obstructed():
        method(run)


def _with_choices_kept(instance: Instance, own: OwnModel, best: Verdict) -> Instance:
    """Each facility that the user's rows mention is held as the plan has it, so a search cannot break those rows."""
    mentioned, position = own.own_rows @ abs(own.compiled.program.matrix) > 0, own.compiled.position
    opened = {site[:3] for site in best.plan.openings}
    facilities = [facility for facility, key in own.switches.items() if key in position and mentioned[position[key]]]
    return with_facility_cells(
        instance, {each: {"status": "open" if each in opened else "closed"} for each in facilities}
    )
