"""A Pyomo model goes to the user, comes back with their additions, and gets the values of the plan."""

import logging
import math
import queue
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.repn import generate_standard_repn
from scipy.sparse import eye_array

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.catalogue import module_of
from milpwaste.core.checking.verdict import OwnModelVerdict
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Progress, Result
from milpwaste.core.runtime.state import ARITHMETIC
from milpwaste.errors import InputError
from milpwaste.modelling.own_model import OwnModel
from milpwaste.modelling.request import Request
from milpwaste.solvers.program import Rows
from milpwaste.solvers.pyomo.compiled import Compiled, VariableKeys, compile_model, held_values
from milpwaste.solvers.pyomo.parts import Formulation, Model, Values
from milpwaste.solving.own_model.big_m import with_least_big_m
from milpwaste.solving.supervisor import Supervisor

HUGE_BOUND = 1e8


class Origin(NamedTuple):
    """What `formulate` notes on a model. A clone keeps it, and the identity of the cost and the rules."""

    fingerprint: str
    cost: Any
    components: frozenset[str]
    rules: tuple[Any, ...]
    """The expressions of our constraints. One that the user has rewritten is no longer among them."""


def formulation_of(instance: Instance) -> Formulation[Any]:
    found: Formulation[Any] = module_of(instance.model, "formulation").FORMULATION
    return found


def formulate(instance: Instance, quietly: bool = False) -> Model:
    formulation = formulation_of(instance)
    if formulation.caveat and not quietly:
        logging.getLogger("milpwaste").warning(formulation.caveat)
    model = formulation.build(instance)
    names = frozenset(component.name for component in model.component_objects())
    rules = tuple(row.expr for row in model.component_data_objects(pyo.Constraint))
    model._milpwaste = Origin(instance.data.fingerprint, model.cost.expr, names, rules)
    return model


def origin_of(model: Model, instance: Instance) -> Origin:
    origin = getattr(model, "_milpwaste", None)
    if origin is None or origin[0] != instance.data.fingerprint:
        raise InputError("The model must come from milpwaste.formulate(instance), for this same instance.")
    return Origin(*origin)


def solve_own_model(request: Request, model: Model, on_progress: Callable[[Progress], None] | None) -> Result:
    """Afterwards the model's variables hold the plan."""
    origin_of(model, request.instance)
    objective = _objective(model)
    sign = 1.0 if objective.is_minimizing() else -1.0  # the solve minimises
    supervisor = Supervisor(request, on_progress and (lambda point: on_progress(_signed(point, sign))))
    result = supervisor.solve(lambda _: _attach(model, supervisor))
    best, own = supervisor.state.best, supervisor.request.own_model
    if own and isinstance(best, OwnModelVerdict) and best.columns is not None:
        _load(model, own.compiled.values(best.columns))
    if own is None or own.our_cost is None:
        return result
    _, value, bound = _signed(Progress(0, result.objective, result.bound), sign)
    about = {"name": objective.name, "sense": "minimize" if sign > 0 else "maximize"}
    details = {**result.details, "own_objective": about, "checked_cost": best and math.fsum(best.costs.values())}
    history = tuple(_signed(point, sign) for point in result.history)
    return replace(result, objective=value, bound=bound, history=history, details=details)


def _signed(point: Progress, sign: float) -> Progress:
    return Progress(point.seconds, *(None if value is None else sign * value + 0.0 for value in point[1:]))


def _objective(model: Model) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(
            f"The model has {len(objectives)} active objectives, and needs one. "
            "To use your own, call `model.cost.deactivate()`."
        )
    return objectives[0]


def _attach(model: Model, supervisor: Supervisor) -> bool:
    """Put the user's model into the supervisor's request. False if the solve is over before it starts."""
    answers: queue.Queue[OwnModel | Exception | None] = queue.Queue()

    def answer() -> None:
        try:
            answers.put(own_model_of(model, supervisor.request.instance))
        except Exception as error:
            answers.put(error)

    # Pyomo's rules may not pickle, so it is compiled here: in a thread, which the deadline can abandon.
    threading.Thread(target=answer, daemon=True).start()
    try:
        own = answers.get(timeout=min(max(supervisor.seconds_left, 0), threading.TIMEOUT_MAX))
    except queue.Empty:
        return False
    if isinstance(own, Exception):
        raise InputError(f"Your model is not one that a MILP solver takes: {own}")
    if own is None:
        supervisor.state = replace(supervisor.state, bound=math.inf, bound_by=ARITHMETIC)
        return False
    supervisor.request = replace(supervisor.request, own_model=own)
    return True


def own_model_of(model: Model, instance: Instance) -> OwnModel | None:
    """None if a constraint with no free variable is broken."""
    if (compiled := compile_model(model)) is None:
        return None
    origin, objective, keys = origin_of(model, instance), _objective(model), VariableKeys()
    terms = formulation_of(instance).facility_terms(instance, model)
    # A facility with periods has no one variable that pays its fixed cost, so it cannot be repriced.
    switches = {each.key: keys.of(each.is_open) for each in terms if each.key and each.is_open.is_variable_type()}
    is_ours = objective.expr is origin.cost and objective.is_minimizing()
    compiled = _with_huge_bounds_as_rows(compiled, origin)
    own_rows = _own_rows(model, origin, compiled)
    compiled = replace(compiled, program=with_least_big_m(compiled.program, own_rows))
    our_cost = None if is_ours else _by_column(origin.cost, compiled)
    return OwnModel(compiled, origin.components, own_rows, switches, our_cost)


def _with_huge_bounds_as_rows(compiled: Compiled, origin: Origin) -> Compiled:
    """A column is scaled by its upper bound. With one that stands for no limit, its values would pass for 0."""
    program = compiled.program
    is_huge = np.isfinite(program.high) & (program.high >= HUGE_BOUND)
    columns = [column for column in np.flatnonzero(is_huge) if compiled.columns[column][0] not in origin.components]
    if not columns:
        return compiled
    high = program.high.copy()
    rows = Rows(eye_array(len(high), format="csr")[columns], np.full(len(columns), -np.inf), high[columns])
    high[columns] = np.inf
    names = [*compiled.rows, *(compiled.columns[column] for column in columns)]
    return replace(compiled, program=replace(program, high=high).with_rows(rows), rows=names)


def _own_rows(model: Model, origin: Origin, compiled: Compiled) -> Flags:
    rules, keys = set(map(id, origin.rules)), VariableKeys()
    ours = {keys.of(row) for row in model.component_data_objects(pyo.Constraint) if id(row.expr) in rules}
    return np.array([key not in ours for key in compiled.rows], dtype=np.bool_)


def _by_column(expression: Any, compiled: Compiled) -> tuple[Floats, float]:
    """A variable that has no column counts at the value that it is given."""
    form, keys, cost = (
        generate_standard_repn(expression, quadratic=False),
        VariableKeys(),
        np.zeros(len(compiled.columns)),
    )
    constant = float(form.constant)
    for variable, coefficient in zip(form.linear_vars, form.linear_coefs):
        if (key := keys.of(variable)) in compiled.position:
            cost[compiled.position[key]] = coefficient
        else:
            constant += coefficient * compiled.unused.get(key, 0.0)
    return cost, constant


def _load(model: Model, values: Values) -> None:
    keys = VariableKeys()
    for variable in model.component_data_objects(pyo.Var):
        if not variable.fixed:
            name, index = keys.of(variable)  # its own name, also where a `Reference` gives it a second one
            variable.set_value(values.get(name, {}).get(index, 0.0), skip_validation=True)


def plan_in(instance: Instance, model: Model) -> Plan:
    """The plan that a model's variables hold, after any solver has filled them in."""
    origin = origin_of(model, instance)
    variables = [each for each in model.component_objects(pyo.Var) if each.name in origin.components]
    free = [variable for component in variables for variable in component.values() if not variable.fixed]
    if free and all(variable.value is None for variable in free):
        raise InputError("The model's variables have no values: solve it first, and let Pyomo load the solution.")
    return formulation_of(instance).decode(instance, held_values(variables))
