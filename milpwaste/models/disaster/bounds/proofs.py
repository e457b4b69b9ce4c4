"""The mixed-integer programs that `auto` gives to the solver: relaxations, and then the exact model."""

import math
from collections.abc import Callable
from functools import partial

from milpwaste.core.arrays import Flags
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.runtime.run import Run
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.flows import DebrisFlowModel, RuleLevel
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.prices import DebrisRoutes, PathPrices, favoured, united
from milpwaste.models.disaster.arrays.shipments import shipments_of
from milpwaste.models.disaster.bounds.fixing import surviving_routes
from milpwaste.models.disaster.bounds.relaxation import relaxed
from milpwaste.solvers import run_solver
from milpwaste.solvers.handover import Translation, job_for, solve_program
from milpwaste.solvers.interface import Termination

SPARE_ROUTES = 4
RELAXATION_GAP = 0.02
"""In percent. Closing the rest of a relaxation's gap gains less than going on to a stricter one."""


def solve_relaxation(
    run: Run[Disaster], graph: DebrisGraph, prices: PathPrices, level: RuleLevel, on_design: Callable[[Flags], None]
) -> None:
    """Its bounds hold for the whole problem. Its solutions are not plans, but `on_design` gets what they open."""
    best, routes = run.state.best, favoured(graph, prices, SPARE_ROUTES)
    model = relaxed(graph, _with_plan(graph, routes, best), prices, level)
    program = model.builder.program()
    job = job_for(
        run,
        program,
        gap=RELAXATION_GAP,
        start=model.vector(best.plan, len(program.cost)) if best else None,
        on_solution=lambda values: on_design(values[model.opened] > 0.5),
        on_bound=partial(run.prove, by=run.options.solver),
        heuristics=not best,
    )
    if run_solver(run.options.solver, job) is Termination.INFEASIBLE:
        run.prove(math.inf, run.options.solver)


def solve_exactly(run: Run[Disaster], graph: DebrisGraph, fixing_seconds: float) -> None:
    """The model holds the best plan and every cheaper one, so its bounds are the whole problem's."""
    best = run.state.best
    routes = surviving_routes(graph, best.objective if best else math.inf, fixing_seconds)
    model = DebrisFlowModel(graph, _with_plan(graph, routes, best), RuleLevel.WHOLE)
    program = model.builder.program()
    translation = Translation(program, partial(model.vector, size=len(program.cost)), model.plan)
    solve_program(run, translation, heuristics=not run.state.best)


def _with_plan(graph: DebrisGraph, routes: DebrisRoutes, best: Verdict | None) -> DebrisRoutes:
    """With those of the best plan, so that the solver can start from it."""
    return united(graph, routes, shipments_of(graph, best.plan).routes) if best else routes
