"""Checks of the arguments that several public functions take."""

from os import PathLike

from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result
from milpwaste.errors import InputError

AnyPath = str | PathLike[str]


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"Expected an instance, not a {type(instance).__name__}: make one with milpwaste.read.")


def plan_of(instance: Instance, given: object) -> Plan:
    if isinstance(given, Result):
        if given.model != instance.model:
            raise InputError(f"The result is of the {given.model} model, but the instance is {instance.model}.")
        if given.plan is None:
            raise InputError(f"The result holds no plan: its status is {given.status}.")
        return given.plan
    if not isinstance(given, Plan):
        raise InputError(f"Expected a plan or a result, not a {type(given).__name__}.")
    return given
