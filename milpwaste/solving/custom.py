"""A Pyomo model that goes to the user, and comes back with their additions."""

import logging
import math
import queue
import threading
from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from milpwaste.core.catalogue import module_of
from milpwaste.core.instance import Instance
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.errors import InputError
from milpwaste.solvers.pyomo.compiled import Compiled, compile_model
from milpwaste.solvers.pyomo.parts import Model
from milpwaste.solving.supervisor import Supervisor


def formulate(instance: Instance, quietly: bool = False) -> Model:
    formulation = module_of(instance.model, "formulation").FORMULATION
    if formulation.caveat and not quietly:
        logging.getLogger("milpwaste").warning(formulation.caveat)
    model = formulation.build(instance)
    model._milpwaste = (instance.data.fingerprint, model.cost.expr)  # a clone keeps this, and the identity
    return model


def attach(model: Model, supervisor: Supervisor) -> bool:
    """Put the user's model into the supervisor's request. False if the solve is over before it starts."""
    _refuse_misfit(model, supervisor.request.instance)
    answers: queue.Queue[Compiled | Exception | None] = queue.Queue()
    # Pyomo's rules may not pickle, so it is compiled here: in a thread, which the deadline can abandon.
    threading.Thread(target=lambda: answers.put(_compiled(model)), daemon=True).start()
    try:
        answer = answers.get(timeout=min(max(supervisor.seconds_left, 0), threading.TIMEOUT_MAX))
    except queue.Empty:
        return False
    if isinstance(answer, Exception):
        raise InputError(f"Your model is not one that a MILP solver takes: {answer}")
    if answer is None:
        supervisor.state = replace(supervisor.state, bound=math.inf, bound_by=ARITHMETIC)
        return False
    supervisor.request = replace(supervisor.request, custom=answer)
    return True


def _compiled(model: Model) -> Compiled | Exception | None:
    try:
        return compile_model(model)
    except Exception as error:
        return error


def _refuse_misfit(model: Any, instance: Instance) -> None:
    fingerprint, cost = getattr(model, "_milpwaste", (None, None))
    if fingerprint != instance.data.fingerprint:
        raise InputError("The model must come from milpwaste.formulate(instance), for this same instance.")
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1 or objectives[0].expr is not cost or not objectives[0].is_minimizing():
        raise InputError(
            "The model's objective has been changed, so its bound would say nothing about a plan's cost. "
            "Add constraints and variables, and leave `model.cost` as it is; or solve the model with Pyomo."
        )
