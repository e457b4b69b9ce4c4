"""Solving under random amounts: on given scenarios, or by sample average approximation."""

from milpwaste.parameters import picked
from milpwaste.problems.bulky import Bulky
from milpwaste.runtime.run import Run
from milpwaste.solving.registry import Route
from milpwaste.solving.request import Request
from milpwaste.solving.sampling.approximation import approximate
from milpwaste.solving.sampling.given import solve_given
from milpwaste.solving.sampling.parameters import Sampling

__all__ = ["Sampling", "around"]


def around(run: Run[Bulky], request: Request, route: Route) -> None:
    for obstacle in run.instance.obstacles():
        run.say(obstacle)
        run.prove(float("inf"))
    if not run.standing.infeasible:
        solve = solve_given if run.instance.levels is None else approximate
        solve(run, request, route, picked(Sampling, run.options.params))
