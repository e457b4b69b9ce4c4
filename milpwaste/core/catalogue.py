"""The models by name. They are plug-ins: shared code names none, and loads a file of one when it needs it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from milpwaste.core.accounts.costing import Costing
from milpwaste.core.checking.timeline import Timeline
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.estimate import CostEstimate
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.core.schema import TableSpec
from milpwaste.errors import unknown

MODELS: tuple[str, ...] = import_module("milpwaste.models").NAMES


class Rewritten(NamedTuple):
    """An instance in another model's terms."""

    tables: Mapping[str, Any]
    """As `from_tables` takes them."""
    notes: tuple[str, ...]
    """What the user must be told of the change."""


class TimedPlans(NamedTuple):
    """How a model with periods and sizes reads a plan that was typed as flows."""

    flows_meant: Callable[[Any, Flow], Iterable[Flow]]
    """By one row. Its material is '' and its amount NaN where they are blank."""
    needed: Callable[[Any, Sequence[Flow]], list[Opening]]
    """What must be open for these flows."""


@dataclass(frozen=True)
class Problem:
    instance: type[Instance]
    check: Callable[[Any, Plan], Verdict]
    costing: type[Costing[Any]]
    """What the sharing of a plan's cost among its sources must know."""
    cost_estimate: Callable[[Mapping[str, Any]], CostEstimate | None] | None = None
    """For a model that samples random data: finds the estimate in a result's details."""
    rewrites: Mapping[str, Callable[[Any], Rewritten]] = field(default_factory=dict)
    """By the name of another model: gives an instance's tables for that one, with the same optimum."""
    timed_plans: TimedPlans | None = None
    timeline: Callable[[Any, Plan], Timeline] | None = None
    """For a model with periods: what the reports show of a checked plan. It is called once for a result."""


def module_of(model: str, name: str = "") -> ModuleType:
    """A module in a model's folder, such as `formulation`; or the folder itself."""
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    return import_module(f"milpwaste.models.{model}.{name}".removesuffix("."))


def problem(model: str) -> Problem:
    found: Problem = module_of(model).PROBLEM
    return found


def all_table_specs() -> list[TableSpec]:
    return [spec for model in MODELS for spec in problem(model).instance.schema.tables.values()]


def cost_estimate(model: str, details: Mapping[str, Any]) -> CostEstimate | None:
    """None unless the solve that reported these details sampled random data."""
    find = problem(model).cost_estimate if model in MODELS else None
    return find(details) if find else None


def timeline_details(instance: Instance, plan: Plan) -> dict[str, Any]:
    """The further keys of a result, in a model with periods."""
    work_out = problem(instance.model).timeline
    return work_out(instance, plan).to_details() if work_out else {}


def check(instance: Instance, plan: Plan) -> Verdict:
    return problem(instance.model).check(instance, plan)
