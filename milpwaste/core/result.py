"""The outcome of a solve, for any model, and its form as JSON."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from milpwaste.core import display
from milpwaste.core.accounts.rows import Accounts, SourceShare, accounts_in
from milpwaste.core.accounts.units import NO_UNITS, UnitNames
from milpwaste.core.places import Place, places_from
from milpwaste.core.plan import Plan, cells_of
from milpwaste.core.schema import FORMAT
from milpwaste.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

OPTIMAL_GAP_PERCENT = 0.01

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StoppedBy = Literal["gap", "time", "iterations", "interrupt", "infeasible"]


def gap_percent(objective: float | None, bound: float | None) -> float | None:
    """How much cheaper than `objective` any plan could be, in percent of it."""
    if objective is None or bound is None:
        return None
    if objective == 0:
        return 0.0 if bound >= 0 else None
    return max(0.0, 100 * (objective - bound) / abs(objective))


def _either_way(objective: float | None, bound: float | None) -> float | None:
    """A bound is above the objective only where a user's own model maximises."""
    if objective is not None and bound is not None and bound > objective:
        return gap_percent(-objective, -bound)
    return gap_percent(objective, bound)


class Progress(NamedTuple):
    """The best plan's cost and the proven bound at one moment of a solve."""

    seconds: float
    objective: float | None
    bound: float | None

    @property
    def gap_percent(self) -> float | None:
        return _either_way(self.objective, self.bound)


@dataclass(frozen=True)
class WarmStart:
    """The plan that the solver was to start from, and whether the solver reported taking it."""

    method: str
    objective: float
    accepted: bool


@dataclass(frozen=True)
class Result:
    """What a solve returns: a checked plan, if one was found, with what is proven about it.

    Attributes:
        status: `optimal` (proven within 0.01% of the best), `feasible` (the plan keeps every rule), `infeasible`
            (it is proven that no plan exists) or `unknown` (there is neither a plan nor a proof).
        plan: What is open and what flows, or `None` if no plan was found.
        objective: The plan's cost, as the checker worked it out.
        costs: That cost, part by part.
        by_source: A DataFrame with a row for each source: its `id`, its `amount`, the `distance` of its mean first
            haul, and its share of the plan's `cost`.
        units: The `currency`, the `unit` of amounts and the `distance_unit`. Each is `None` if it is not known.
        bound: No plan costs less than this. `None` if nothing was proven.
        bound_by: What proved the bound, or that there is no plan: the solver, by its name, or a method of ours.
        gap_percent: How much cheaper another plan could be at most, in percent of `objective`.
        stopped_by: Why the solve ended: `gap`, `time`, `iterations`, `interrupt` or `infeasible`.
        seconds: How long it took.
        messages: What else you should know, such as why there is no plan.
        warm_start: The `method` and `objective` of the starting plan, and whether the solver `accepted` it.
        history: The `objective` and `bound` as they improved, each with its `seconds`.
        details: What only one model or study reports. In JSON these keys stand beside the others.
        model: The model's name.
        instance: The instance's name.
        method: The method that was asked for.
        seed: The seed that was used.
    """

    model: str
    method: str
    seed: int
    status: Status
    stopped_by: StoppedBy
    seconds: float
    objective: float | None
    bound: float | None
    warm_start: WarmStart | None
    costs: Mapping[str, float]
    plan: Plan | None
    messages: tuple[str, ...]
    instance: str = ""
    history: tuple[Progress, ...] = field(default=(), repr=False)
    details: Mapping[str, Any] = field(default_factory=dict)
    places: tuple[Place, ...] = field(default=(), repr=False)
    scenarios: tuple[str, ...] = field(default=(), repr=False)
    """Those that the flows are stated on, even if nothing flows in one."""
    bound_by: str | None = None
    accounts: Accounts | None = field(default=None, repr=False)
    units: UnitNames = NO_UNITS
    assumptions: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    """Those of the messages that are on the data or the plan, and not on the solve."""

    @property
    def by_source(self) -> "DataFrame":
        import pandas as pd

        return pd.DataFrame(self.accounts.by_source if self.accounts else (), columns=list(SourceShare._fields))

    @property
    def gap_percent(self) -> float | None:
        return _either_way(self.objective, self.bound)

    @property
    def cost(self) -> float | None:
        """The checker's cost of the plan. It is `objective`, unless your own model has another objective."""
        return self.details.get("checked_cost", self.objective)  # type: ignore[no-any-return]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        period: str | int | None = None,
        chart: str = "map",
        basemap: str | PathLike[str] | None = None,
    ) -> "Axes":
        """Draw the map, or another chart, with matplotlib.

        Args:
            ax: Axes of your own. Without them, it makes a new figure.
            period: In a study with periods, the one that a map or a Sankey diagram shows. The default is the last.
            chart: `map` or `sankey`. The network model also has `timeline`, `targets`, `filling`, `cost-by-period`,
                `cost-by-technology`, `emissions-by-period`, `emissions-by-technology` and `investment`.
            basemap: A GIS file of your own boundaries or roads, to draw under the plan.

        Returns:
            The axes that it drew on.
        """
        axes: Axes = display.VIEWS["plot"](self, ax, None if period is None else str(period), chart, basemap)
        return axes

    def _repr_html_(self) -> str:
        return str(display.VIEWS["result"](self))

    def to_dict(self) -> dict[str, Any]:
        """The result as its JSON file holds it."""
        plan = self.plan or Plan((), ())
        opened_keys, flow_keys = plan.opened_keys, plan.flow_keys
        return {
            "format": FORMAT,
            **{key: getattr(self, key) for key in _PLAIN_KEYS},
            "gap_percent": self.gap_percent,
            "bound_by": self.bound_by,
            "warm_start": self.warm_start and asdict(self.warm_start),
            "costs": dict(self.costs),
            **self.units._asdict(),
            **self.details,
            "opened": [dict(zip(opened_keys, row)) for row in cells_of(plan.openings, opened_keys)],
            "flows": [dict(zip(flow_keys, row)) for row in cells_of(plan.movements, flow_keys)],
            **(self.accounts.to_dict() if self.accounts else {"by_source": []}),
            "messages": list(self.messages),
            "warnings": list(self.warnings),
            "assumptions": list(self.assumptions),
            "history": [point._asdict() for point in self.history],
            "places": [place.to_dict() for place in self.places],
            "scenarios": list(self.scenarios),
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Result":
        """The result that `to_dict` gave."""
        rest = {"instance": "", **saved}
        rest.pop("gap_percent", None)
        try:
            refuse_newer_format(rest.pop("format", FORMAT))
            plan = Plan.from_tables(rest.pop("opened"), rest.pop("flows"))
            plain = {key: rest.pop(key) for key in _PLAIN_KEYS}
            start = rest.pop("warm_start", None)
            return cls(
                **plain,
                warm_start=start and WarmStart(start["method"], start["objective"], start["accepted"]),
                costs=dict(rest.pop("costs")),
                plan=None if plain["objective"] is None else plan,
                messages=tuple(rest.pop("messages", ())),
                history=tuple(Progress(*map(point.get, Progress._fields)) for point in rest.pop("history", ())),
                places=places_from(rest.pop("places", [])),
                scenarios=tuple(map(str, rest.pop("scenarios", ()))),
                bound_by=rest.pop("bound_by", None),
                accounts=accounts_in({key: rest.pop(key) for key in Accounts._fields if key in rest}),
                units=UnitNames(*((name := rest.pop(key, None)) and str(name) for key in UnitNames._fields)),
                assumptions=tuple(map(str, rest.pop("assumptions", ()))),
                warnings=tuple(map(str, rest.pop("warnings", ()))),
                details=rest,
            )
        except InputError:
            raise
        except KeyError as key:
            raise InputError(f"This result is incomplete: the key {key} is missing.") from None
        except (AttributeError, TypeError, ValueError) as fault:
            raise InputError(f"This is not a result as milpwaste writes it: {fault}.") from None


def refuse_newer_format(version: float) -> None:
    if version > FORMAT:
        raise InputError(f"This file has format {version:g}, but this milpwaste reads up to {FORMAT}: upgrade it.")


_PLAIN_KEYS = ("model", "instance", "method", "seed", "status", "stopped_by", "seconds", "objective", "bound")
