"""Why an instance is infeasible, and what would mend it, as a solver finds."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from milpwaste.core.instance import Instance
from milpwaste.core.runtime.run import Run
from milpwaste.core.wording import figure, listing
from milpwaste.io.changes import changed, without_columns
from milpwaste.solvers import run_solver
from milpwaste.solvers.handover import job_for
from milpwaste.solvers.interface import Termination
from milpwaste.solvers.pyomo.compiled import compile_model
from milpwaste.solvers.pyomo.elastic import EXTRA, RELIEF, elastic_model
from milpwaste.solvers.pyomo.parts import Formulation, Model, Values

MOST_SECONDS, BRIEF_SECONDS = 20, 3
FEW_ROUTES = 5000


def diagnose(run: Run[Any], formulation: Formulation[Any], is_explained: bool) -> None:
    """Where arithmetic has explained it already, the user does not wait long for more."""
    if is_explained and run.instance.route_count > FEW_ROUTES:
        return
    if not is_explained:
        run.say("It is proven that no plan keeps all the rules.")
    seconds = min(BRIEF_SECONDS if is_explained else MOST_SECONDS, 0.9 * run.seconds_left)
    side = run.stage(run.options.method, seconds).isolated(run.instance.drawn(run.options.seed))
    if side.seconds_left and (remedy := _least_relief(side.stage("elastic", 0.7 * side.seconds_left), formulation)):
        run.say(remedy)
    for words, lifted in _liftings(side.instance):
        if side.seconds_left and _has_plan(side.stage("lifting", side.seconds_left / 2), formulation, lifted):
            run.say(f"There is a plan {words}.")


def _least_relief(run: Run[Any], formulation: Formulation[Any]) -> str | None:
    """By more capacity alone if that can do it, and else by lower minimums too."""
    for columns in (("capacity",), ("capacity", "minimum")):
        model = elastic_model(formulation, run.instance, without_columns(run.instance, *columns), "minimum" in columns)
        outcome, values = _solve(run, model)
        if values is not None and (values[EXTRA] or values[RELIEF]):
            return _remedy(values, is_least=outcome is Termination.SOLVED)
        if outcome is not Termination.INFEASIBLE:
            return None
    return "No change of capacities or minimums would help: the cause is a missing route, a count or a status."


def _remedy(values: Values, is_least: bool) -> str:
    def enough(amount: float) -> float:
        """Rounded up to the digits that are shown, so that the advice works as it is read."""
        step = 1e-3 if amount >= 1 else 10.0 ** (math.floor(math.log10(amount)) - 3)
        return math.ceil(amount / step - 1e-3) * step

    def places(name: str) -> str:
        largest = sorted(values[name].items(), key=lambda pair: -pair[1])
        return listing((f"{figure(enough(amount))} t at {label} ({table})" for (table, label), amount in largest), 12)

    if not values[RELIEF]:
        opening = "The least extra capacity that would do is" if is_least else "Perhaps not the least, but enough, is"
        return f"{opening} {figure(sum(map(enough, values[EXTRA].values())))} t more: {places(EXTRA)}."
    more = f", with capacity added: {places(EXTRA)}" if values[EXTRA] else ""
    return f"More capacity alone would not help. There is a plan if minimums are lowered by {places(RELIEF)}{more}."


def _liftings(instance: Instance) -> Iterator[tuple[str, Instance]]:
    for name, column in instance.schema.settings.items():
        if (value := column.lifted_by) is None:
            continue
        if (lifted := changed(instance, {name: value})).data.setting(name) != instance.data.setting(name):
            yield f"with {name}={value}" if value else f"without {name}", lifted
    if any(any(table.cells.get("status", ())) for table in instance.data.tables.values()):
        yield "if no facility is forced open or closed", without_columns(instance, "status")


def _has_plan(run: Run[Any], formulation: Formulation[Any], instance: Instance) -> bool:
    return not any(instance.obstacles()) and _solve(run, formulation.build(instance), any_will_do=True)[1] is not None


def _solve(run: Run[Any], model: Model, any_will_do: bool = False) -> tuple[Termination, Values | None]:
    if (compiled := compile_model(model)) is None:
        return Termination.INFEASIBLE, None
    if not run.seconds_left:
        return Termination.STOPPED, None
    found: list[Values] = []
    program = replace(compiled.program, cost=0 * compiled.program.cost) if any_will_do else compiled.program
    job = job_for(run, program, gap=0.0, on_solution=lambda vector: found.append(compiled.values(vector)))
    return run_solver(run.options.solver, job), found[-1] if found else None
