"""What the formulations share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from milpwaste.core.instance import Facilities, FacilityKey, Instance
from milpwaste.core.plan import Plan

Kind = TypeVar("Kind", bound=Instance)
Item = TypeVar("Item")

Model = Any
"""A Pyomo `ConcreteModel`. Its parts are attributes that it gains as it is built."""

Values = dict[str, dict[Any, float]]
"""Variable values by name and index. Those that are missing are 0."""


class FacilityTerms(NamedTuple):
    """A facility that takes a load, as a model has it."""

    table: str
    label: str
    key: FacilityKey | None
    """None if it is always in use."""
    is_open: Any
    """A variable; or with periods, an expression that is 1 if it is ever open."""
    loads: list[Any]
    """One, or one for each scenario."""
    capacity: float
    minimum: float
    """Those that are hard limits."""


@dataclass(frozen=True)
class Formulation(Generic[Kind]):
    build: Callable[[Kind], Model]
    """The whole MILP, with its objective named `cost`."""
    encode: Callable[[Kind, Plan], Values]
    decode: Callable[[Kind, Values], Plan]
    facility_terms: Callable[[Kind, Model], Iterable[FacilityTerms]]
    """For what is written once for all models: elastic limits, and cuts that ask for another design."""
    caveat: str = ""
    """What the user must be told on taking the model away, if it is not quite the problem."""
    needs_strict_tolerances: Callable[[Kind], bool] = lambda _: False
    routes: tuple[str, ...] = ()
    lazy_rows: tuple[str, ...] = ()
    """Hints for a large model: the variables of which a plan uses few, and the constraints of which few bind."""


def total(terms: Iterable[Any]) -> Any:
    """A sum that stays an expression when it has no terms, so that it can stand in a constraint."""
    summed = pyo.quicksum(terms)
    return LinearExpression([summed]) if isinstance(summed, int | float) else summed


def for_each(keys: Iterable[Any], rule: Callable[[Any], Any]) -> Any:
    """A constraint whose rule takes the index in one piece."""
    return pyo.Constraint(list(keys), rule=lambda _, *key: rule(key if len(key) > 1 else key[0]))


def grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> defaultdict[Hashable, list[Item]]:
    """Routes by one of their ends, say. A key with no items has an empty list."""
    groups: defaultdict[Hashable, list[Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def facility_keys(facilities: Facilities) -> list[Any]:
    """How a model indexes them: by id, or by (site, option)."""
    return [site if option is None else (site, option) for site, option in facilities.index]


def terms_of(tier: Facilities, is_open: Any, load: Any, scenarios: Iterable[str] = ()) -> Iterator[FacilityTerms]:
    """`is_open` and `load` are components by facility; `load` has the scenario first if there are any."""
    for at, (index, key) in enumerate(zip(facility_keys(tier), tier.index)):
        loads = [load[scenario, index] for scenario in scenarios] or [load[index]]
        own, switch = (None, 1) if is_open is None else ((tier.table, *key), is_open[index])
        yield FacilityTerms(
            tier.table, tier.labels[at], own, switch, loads, float(tier.capacity[at]), float(tier.minimum[at])
        )


def opening_variables(facilities: Facilities) -> Any:
    """A binary for each facility, held to its status."""
    keys = facility_keys(facilities)
    bounds = {key: (int(must), int(may)) for key, must, may in zip(keys, facilities.must_open, facilities.may_open)}
    return pyo.Var(keys, domain=pyo.Binary, bounds=bounds)
