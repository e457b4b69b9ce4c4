"""Solving under random amounts: on given scenarios, or by sample average approximation."""

from milpwaste.core.parameters import picked
from milpwaste.core.runtime.run import Run
from milpwaste.modelling.definition import MethodRunner
from milpwaste.modelling.request import Request
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.published.methods import METHODS
from milpwaste.models.bulky.sampling.approximation import SampleAverageStudy, approximate
from milpwaste.models.bulky.sampling.given import solve_given
from milpwaste.models.bulky.sampling.parameters import Sampling
from milpwaste.models.bulky.sampling.published import PublishedStudy
from milpwaste.models.bulky.sampling.stratified import StratifiedStudy

__all__ = ["Sampling", "around"]

STUDIES: dict[str, type[SampleAverageStudy]] = {"auto": StratifiedStudy, **dict.fromkeys(METHODS, PublishedStudy)}


def around(run: Run[Bulky], request: Request, runner: MethodRunner) -> None:
    sampling = picked(Sampling, run.options.params)
    if run.instance.levels is None:
        solve_given(run, request, runner, sampling)
    else:
        kind = STUDIES.get(run.options.method, SampleAverageStudy)
        approximate(kind(run, request, runner, sampling))
