"""What a model brings to a solve."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

from milpwaste.formulations.compiled import Compiled
from milpwaste.formulations.parts import Formulation, Kind
from milpwaste.problems.catalogue import module_for
from milpwaste.runtime.run import Run
from milpwaste.solving.request import Request

Route = Callable[[Run[Any], Request], None]


@dataclass(frozen=True)
class NoParameters:
    pass


def _as_it_is(run: Run[Any], request: Request, route: Route) -> None:
    route(run, request)


@dataclass(frozen=True)
class Model(Generic[Kind]):
    formulation: Formulation[Kind]
    search: Callable[[Run[Kind]], None]
    exact: Callable[[Run[Kind], Compiled | None], object] | None = None
    """Solves the compiled formulation, where one hand-over to the solver does not."""
    around: Callable[[Run[Kind], Request, Route], None] = _as_it_is
    """Runs the route of the chosen method: once, or on each sample of an instance with random data."""
    parameters: type = NoParameters
    """A dataclass of the parameters that every method of this model takes."""


def model_named(name: str) -> Model[Any]:
    found: Model[Any] = module_for(name, "milpwaste.solving.models").MODEL
    return found
