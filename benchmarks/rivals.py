"""SCIP and CP-SAT on the papers' formulations, with the time that it takes to build counted."""

import time
from collections.abc import Callable

import numpy as np
from common import Answer

import milpwaste as mw
from milpwaste.modelling.definition import model_named
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import Job
from milpwaste.solvers.pyomo.compiled import compile_model


def scip_on_our_model(instance: mw.Instance, seconds: float) -> Answer:
    """The model that `milp` gives to HiGHS."""
    started, formulation = time.monotonic(), model_named(instance.model).formulation
    compiled, vectors, bounds = compile_model(formulation.build(instance)), [], [0.0]
    left = max(0.1, seconds - (time.monotonic() - started))
    run_solver("scip", Job(compiled.program, left, gap=0.01, on_solution=vectors.append, on_bound=bounds.append))
    elapsed = time.monotonic() - started
    verdicts = (mw.check(instance, formulation.decode(instance, compiled.values(vector))) for vector in vectors[::-1])
    cost = next((verdict.objective for verdict in verdicts if verdict.feasible), None)
    return Answer(cost, max(bounds) or None, elapsed)


def scip(instance: mw.Instance, seconds: float) -> Answer:
    """Collection, written for SCIP itself."""
    from pyscipopt import Model, quicksum

    started, model = time.monotonic(), Model()
    model.hideOutput()
    opened = [model.addVar(vtype="B", obj=cost) for cost in instance.sites.fixed_cost]
    cost = instance.service_cost()
    assign = {route: model.addVar(vtype="B", obj=cost[route]) for route in routes(instance)}
    for constraint in constraints(instance, opened, assign, instance.amount, instance.sites.capacity, quicksum):
        model.addCons(constraint)
    model.setParams({"limits/time": max(0.1, seconds - (time.monotonic() - started)), "limits/gap": 1e-4})
    model.optimize()
    best = model.getBestSol() if model.getNSols() else None
    used = best and [route for route, variable in assign.items() if best[variable] > 0.5]
    return answer(instance, used, model.getDualbound(), started)


def cp_sat(instance: mw.Instance, seconds: float) -> Answer:
    """It takes whole amounts, so they are in thousandths where they have decimals."""
    from ortools.sat.python import cp_model

    from milpwaste.core.runtime.options import cores

    started, model, solver = time.monotonic(), cp_model.CpModel(), cp_model.CpSolver()
    unit = 1 if (instance.amount % 1 == 0).all() else 1000
    amount, capacity = (
        np.round(unit * values).astype(int).tolist() for values in (instance.amount, instance.sites.capacity)
    )
    opened = [model.new_bool_var("") for _ in capacity]
    assign = {route: model.new_bool_var("") for route in routes(instance)}
    for constraint in constraints(
        instance, opened, assign, amount, capacity, lambda terms: cp_model.LinearExpr.sum(list(terms))
    ):
        model.add(constraint)
    costs = [*instance.sites.fixed_cost.tolist(), *instance.service_cost()[instance.usable_routes()].tolist()]
    model.minimize(cp_model.LinearExpr.weighted_sum([*opened, *assign.values()], costs))
    solver.parameters.num_workers, solver.parameters.relative_gap_limit = cores(), 1e-4
    solver.parameters.max_time_in_seconds = max(0.1, seconds - (time.monotonic() - started))
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    used = found and [route for route, variable in assign.items() if solver.value(variable)]
    return answer(instance, used, solver.best_objective_bound, started)


def routes(instance: mw.Instance) -> list[tuple[int, int]]:
    return [(source, site) for source, site in np.argwhere(instance.usable_routes()).tolist()]


def constraints(instance: mw.Instance, opened: list, assign: dict, amount, capacity, total: Callable):
    sources, sites = range(len(instance.amount)), range(len(opened))
    for source in np.flatnonzero(instance.amount).tolist():
        yield total(assign[source, site] for site in sites if (source, site) in assign) == 1
    for (_, site), variable in assign.items():
        yield variable <= opened[site]
    for site in sites:
        load = total(amount[source] * assign[source, site] for source in sources if (source, site) in assign)
        yield load <= capacity[site] * opened[site]


def answer(instance: mw.Instance, used: list | None, bound: float, started: float) -> Answer:
    """Their plans pass our checker too."""
    seconds = time.monotonic() - started
    verdict = used and mw.check(instance, instance.plan(*np.array(used).T))
    return Answer(verdict.objective if verdict and verdict.feasible else None, bound if bound > 0 else None, seconds)
