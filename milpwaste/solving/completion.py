"""From a choice of facilities to a plan. It runs in the caller's process, as it is called again and again."""

from typing import Any

from milpwaste.core.catalogue import check, problem
from milpwaste.core.instance import Instance, Runs
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.io.designs import with_only
from milpwaste.modelling.definition import model_named
from milpwaste.modelling.first_solve import avoiding_compilation
from milpwaste.solvers.handover import hand_over
from milpwaste.solvers.pyomo.compiled import compile_model

SMALL_ROUTES = 400
"""Up to this many routes in the instance, the solver proves the best flows in a moment."""
MOST_NODES = 200
"""The solver's effort is counted in nodes and not in seconds, so that the same call gives the same plan."""


def complete(instance: Instance, chosen: Runs, options: Options) -> Plan | None:
    if (fixed := with_only(instance, chosen)) is None:
        return None
    run, model = Run(fixed, options), model_named(instance.model)
    is_small = instance.route_count <= SMALL_ROUTES
    if model.route and (is_small or model.is_route_exact(fixed)):
        avoiding_compilation(run, model.route, lambda _: _route_by_solver(run))  # the solver's flows cost the same
    elif model.route:
        model.route(run)
    if not run.should_stop and (run.state.best is None or is_small):
        _route_by_solver(run)
    plan = run.state.best.plan if run.state.best else None
    # Held open, a plant forgets its own first and last period, and that it exists already.
    return None if plan and problem(instance.model).timed_plans and not check(instance, plan).feasible else plan


def _route_by_solver(run: Run[Any]) -> bool:
    """Whether it has proven the best flows, or that there are none."""
    if next(run.instance.obstacles(), None):
        return True
    model = model_named(run.instance.model)
    compiled = compile_model(model.formulation.build(run.instance))
    if model.exact:
        model.exact(run, compiled)
    else:
        limits = {"mip_max_nodes": MOST_NODES, "mip_heuristic_run_feasibility_jump": False}
        hand_over(run, model.formulation, compiled, options=limits)  # by HiGHS's names: no other solver runs here
    return run.should_stop
