"""What goes to the worker process."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.options import Options

if TYPE_CHECKING:
    from milpwaste.modelling.own_model import OwnModel


class GivenStart(NamedTuple):
    plan: Plan
    method: str
    """What the result calls it."""


@dataclass(frozen=True)
class Request:
    instance: Instance
    options: Options
    start: GivenStart | str | None = None
    """A plan, or the name of the method that is to find one."""
    own_model: "OwnModel | None" = None
    """The user's own model, in place of ours."""
    counts_loading: bool = True
    """Whether starting the worker and loading its code is on the clock. An experiment times the method alone."""
    seconds_spent: float = 0.0
    """Of the time limit, before the solve began: by a function of the user's that found the start."""
