"""Solving under random amounts: on given scenarios, or by sample average approximation."""

from milpwaste.heuristics.bulky.published.methods import METHODS
from milpwaste.parameters import picked
from milpwaste.problems.bulky import Bulky
from milpwaste.runtime.run import Run
from milpwaste.solving.registry import Route
from milpwaste.solving.request import Request
from milpwaste.solving.sampling.approximation import Study, approximate
from milpwaste.solving.sampling.given import solve_given
from milpwaste.solving.sampling.parameters import Sampling
from milpwaste.solving.sampling.published import PublishedStudy
from milpwaste.solving.sampling.stratified import StratifiedStudy

__all__ = ["Sampling", "around"]

STUDIES: dict[str, type[Study]] = {"auto": StratifiedStudy, **dict.fromkeys(METHODS, PublishedStudy)}


def around(run: Run[Bulky], request: Request, route: Route) -> None:
    sampling = picked(Sampling, run.options.params)
    if run.instance.levels is None:
        solve_given(run, request, route, sampling)
    else:
        kind = STUDIES.get(run.options.method, Study)
        approximate(kind(run, request, route, sampling))
