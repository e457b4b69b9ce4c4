"""Why an instance is infeasible, and what would mend it, as a solver finds."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from milpwaste.core.dataset import Dataset, Table
from milpwaste.core.instance import Instance
from milpwaste.core.runtime.run import Run
from milpwaste.core.schema import STATUS
from milpwaste.core.wording import figure, listing
from milpwaste.io.assembly import from_dataset
from milpwaste.io.changes import changed, without_columns
from milpwaste.solvers import run_solver
from milpwaste.solvers.handover import job_for
from milpwaste.solvers.interface import Termination
from milpwaste.solvers.pyomo.compiled import compile_model
from milpwaste.solvers.pyomo.elastic import EXTRA, RELIEF, elastic_model
from milpwaste.solvers.pyomo.parts import Formulation, Model, Values, grouped

MOST_SECONDS, BRIEF_SECONDS = 20, 3
FEW_ROUTES = 5000
"""About as many as are built into a model in a second."""


def diagnose(
    run: Run[Any],
    formulation: Formulation[Any],
    is_explained: bool,
    own_remedies: Callable[[Run[Any]], Iterable[str]] | None = None,
) -> None:
    """Where arithmetic has explained it already, the user does not wait long for more.

    A model's own remedies always get the whole time, as they say what arithmetic cannot: a target that can be met.
    """
    is_brief = is_explained and own_remedies is None
    if is_brief and run.instance.route_count > FEW_ROUTES:
        return
    if not is_explained:
        run.say("It is proven that no plan keeps all the rules.")
    seconds = min(BRIEF_SECONDS if is_brief else MOST_SECONDS, 0.9 * run.seconds_left)
    side = run.stage(run.options.method, seconds).isolated(run.instance.drawn(run.options.seed))
    may_lift = side.instance.route_count <= FEW_ROUTES * (1.0 if is_explained else max(1.0, seconds))
    elastic = side.stage("elastic", (0.7 if may_lift else 1.0) * side.seconds_left)
    if side.seconds_left:
        for remedy in own_remedies(elastic) if own_remedies else filter(None, [_least_relief(elastic, formulation)]):
            run.say(remedy)
    for words, lifted in _liftings(side.instance) if may_lift else ():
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
        return "; ".join(
            f"{listing((f'{figure(enough(amount))} t at {key[1]}' for key, amount in rows), 12)}, in the table {table}"
            for table, rows in grouped(largest, lambda pair: pair[0][0]).items()
        )

    if not values[RELIEF]:
        extra = figure(sum(map(enough, values[EXTRA].values())))
        if is_least:
            return f"The least extra capacity that gives a plan is {extra} t: add {places(EXTRA)}."
        return f"An extra capacity of {extra} t gives a plan, though less may be enough: add {places(EXTRA)}."
    more = f", and if you add capacity: {places(EXTRA)}" if values[EXTRA] else ""
    return f"More capacity alone would not help. There is a plan if minimums are lowered by {places(RELIEF)}{more}."


def _liftings(instance: Instance) -> Iterator[tuple[str, Instance]]:
    for name, column in instance.schema.settings.items():
        if (value := column.lifted_by) is None:
            continue
        if (lifted := changed(instance, {name: value})).data.setting(name) != instance.data.setting(name):
            yield f"with {name}={value}" if value else f"if the limit {name} is removed", lifted
    if unforced := _unforced_tables(instance.data):
        data = replace(instance.data, tables={**instance.data.tables, **unforced})
        yield "if no facility is forced open or closed", instance.rebuilt(from_dataset(data))


def _unforced_tables(data: Dataset) -> dict[str, Table]:
    """Those that force a facility open or closed, without that. Any other status states a fact, and stays."""
    changed_tables = {}
    for name, table in data.tables.items():
        typed = tuple(table.cells.get("status", ()))
        if (free := tuple(None if status in STATUS.choices else status for status in typed)) != typed:
            changed_tables[name] = replace(table, cells={**table.cells, "status": free})
    return changed_tables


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
