"""What `auto` hands to the solver."""

import math
from collections.abc import Callable
from functools import partial

from milpwaste.core.arrays import Flags
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.arrays.flows import FlowModel, Level
from milpwaste.models.disaster.arrays.graph import Graph
from milpwaste.models.disaster.arrays.prices import Prices, Routes, favoured, united
from milpwaste.models.disaster.arrays.shipments import shipments_of
from milpwaste.models.disaster.bounds.fixing import surviving_routes
from milpwaste.models.disaster.bounds.relaxation import relaxed
from milpwaste.solvers import run_solver
from milpwaste.solvers.handover import Translation, job_for, solve_program
from milpwaste.solvers.interface import Termination

SPARE_ROUTES = 4
RELAXATION_GAP = 0.02
"""In percent. The last of a relaxation's gap is better spent on the next one."""
NO_SUB_MIPS = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
"""Once the search has a plan, the solver's time is better spent on the bound."""


def solve_relaxation(
    run: Run[Disaster], graph: Graph, prices: Prices, level: Level, hint: Callable[[Flags], None]
) -> None:
    """Its bounds are the run's. Its solutions are no plans, but their designs are worth a hint."""
    best, routes = run.state.best, favoured(graph, prices, SPARE_ROUTES)
    model = relaxed(graph, _with_plan(graph, routes, best.plan) if best else routes, prices, level)
    program = model.builder.program()
    job = job_for(
        run,
        program,
        gap=RELAXATION_GAP,
        start=model.vector(best.plan, len(program.cost)) if best else None,
        on_solution=lambda values: hint(values[model.opened] > 0.5),
        on_bound=partial(run.prove, by=run.options.solver),
        tuning=NO_SUB_MIPS if best else {},
    )
    if run_solver(run.options.solver, job) is Termination.INFEASIBLE:
        run.prove(math.inf, run.options.solver)


def solve_exactly(run: Run[Disaster], graph: Graph) -> None:
    """The model holds the best plan and every cheaper one, so its bounds are the whole problem's."""
    best = run.state.best
    routes = surviving_routes(graph, best.objective if best else math.inf, 0.3 * run.seconds_left)
    _solve(run, graph, _with_plan(graph, routes, best.plan) if best else routes)


def _with_plan(graph: Graph, routes: Routes, plan: Plan) -> Routes:
    return united(graph, routes, shipments_of(graph, plan).routes)


def _solve(run: Run[Disaster], graph: Graph, routes: Routes) -> None:
    model = FlowModel(graph, routes, Level.WHOLE)
    program = model.builder.program()
    solve_program(
        run,
        Translation(program, partial(model.vector, size=len(program.cost)), model.plan),
        tuning=NO_SUB_MIPS if run.state.best else {},
    )
