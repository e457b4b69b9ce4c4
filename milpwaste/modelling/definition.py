"""What a model brings to a solve."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, make_dataclass
from typing import Any, Generic, Protocol

from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.catalogue import module_of
from milpwaste.core.parameters import picked
from milpwaste.core.runtime.options import OWN_METHODS
from milpwaste.core.runtime.run import Run
from milpwaste.errors import unknown
from milpwaste.modelling.request import Request
from milpwaste.solvers.pyomo.compiled import Compiled
from milpwaste.solvers.pyomo.parts import Formulation, Kind

MethodRunner = Callable[[Run[Any], Request], None]


@dataclass(frozen=True)
class NoParameters:
    pass


def _run_once(run: Run[Any], request: Request, method: MethodRunner) -> None:
    method(run, request)


@dataclass(frozen=True)
class PublishedMethod(Generic[Kind]):
    """A paper's heuristic: a function of the run and its parameters, and the dataclass of those."""

    run: Callable[[Run[Kind], Any], None]
    parameters: type = NoParameters


class BorrowedTree(Protocol):
    """Branch and bound over what is open. Several threads may grow it at once."""

    def grow(self, run: Run[Any], seconds: float = ...) -> None:
        """Proves bounds until the run should stop or none can be raised; or for so long after the first."""

    def openness(self) -> Floats | None:
        """How far the latest relaxation opens each facility."""


@dataclass(frozen=True)
class ModelDefinition(Generic[Kind]):
    formulation: Formulation[Kind]
    search: Callable[[Run[Kind]], None]
    exact: Callable[[Run[Kind], Compiled | None], object] | None = None
    """Solves the compiled formulation, where one hand-over to the solver does not."""
    auto: Callable[[Run[Kind]], None] | None = None
    """A quicker way to a proof than the search and then the whole MILP."""
    design_tree: Callable[[Kind, Run[Any], Callable[[Flags], object]], BorrowedTree | None] | None = None
    """Lends the model's bounds to another: takes the rewritten study, its run, and a function that prices a design.

    It returns None for a study too small to gain by them. The other model then uses its own bounds.
    """
    narrowed: Callable[[Run[Kind]], Compiled | None] | None = None
    """The formulation without what cannot beat the run's best plan, where the LP would rule out too little."""
    route: Callable[[Run[Kind]], None] | None = None
    """Quickly finds flows where every facility is already open or closed. Without it, the solver does."""
    is_route_exact: Callable[[Kind], bool] = lambda _: False
    """Whether `route` finds the very best flows for an instance, as the solver would."""
    remedies: Callable[[Run[Kind]], Iterable[str]] | None = None
    """Sentences on what would give a plan where there is none, if more than capacities and minimums can give way."""
    around: Callable[[Run[Kind], Request, MethodRunner], None] = _run_once
    """Runs the chosen method: once, or on each sample of an instance with random data."""
    parameters: type = NoParameters
    """A dataclass of the parameters that every method of this model takes."""
    published: Mapping[str, PublishedMethod[Kind]] = field(default_factory=dict)

    def parameters_of(self, method: str) -> type:
        """The dataclass of all the parameters that a method takes."""
        if method in OWN_METHODS:
            return self.parameters
        if method not in self.published:
            raise unknown("method", method, [*OWN_METHODS, *self.published])
        bases = dict.fromkeys((self.parameters, self.published[method].parameters))
        return make_dataclass("Parameters", [], bases=tuple(bases), frozen=True)

    def run_heuristic(self, run: Run[Kind]) -> None:
        """The one that the run's options name."""
        if run.options.method == "search":
            self.search(run)
        else:
            method = self.published[run.options.method]
            method.run(run, picked(method.parameters, run.options.params))


def model_named(name: str) -> ModelDefinition[Any]:
    found: ModelDefinition[Any] = module_of(name, "methods").MODEL
    return found
