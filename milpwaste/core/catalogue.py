"""The models by name. Each layer has a module of that name, which is loaded when it is first needed."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any

from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.errors import unknown

MODELS = ("collection", "municipal", "disaster", "demolition", "bulky")


@dataclass(frozen=True)
class Problem:
    instance: type[Instance]
    check: Callable[[Any, Plan], Verdict]


def module_for(model: str, package: str) -> ModuleType:
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    return import_module(f"{package}.{model}")


def problem(model: str) -> Problem:
    found: Problem = module_for(model, "milpwaste.core").PROBLEM
    return found


def check(instance: Instance, plan: Plan) -> Verdict:
    return problem(instance.model).check(instance, plan)
