"""What a model brings to a solve."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

from milpwaste.formulations.parts import Formulation, Kind
from milpwaste.problems.catalogue import module_for
from milpwaste.runtime.run import Run


@dataclass(frozen=True)
class Model(Generic[Kind]):
    formulation: Formulation[Kind]
    search: Callable[[Run[Kind]], None]


def model_named(name: str) -> Model[Any]:
    found: Model[Any] = module_for(name, "milpwaste.solving.models").MODEL
    return found
