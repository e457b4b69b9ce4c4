"""Charts as numbers alone. The page and the figure files each draw them in their own way."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from milpwaste.core.accounts.units import UnitNames


class Bars(NamedTuple):
    title: str
    axis: str
    """What the lengths measure."""
    categories: Sequence[str]
    series: Mapping[str, Sequence[float | None]]
    is_stacked: bool = False
    decimals: int = 0
    note: str = ""
    measure: str = ""
    """As that of a `Field`."""

    def in_units(self, units: UnitNames) -> "Bars":
        return self._replace(axis=units.heading(self.axis, self.measure), measure="")

    def labels(self) -> list[tuple[int, int, float, str]]:
        """The number at the end of each bar, or of each stack: with its category, its series and where it stands."""
        columns = list(zip(*self.series.values()))
        if not self.is_stacked:
            found = [(row, at, value, value) for row, each in enumerate(columns) for at, value in enumerate(each)]
        else:
            stacks = [[value for value in each if value is not None] for each in columns]
            found = [(row, 0, sum(max(v, 0) for v in each), sum(each)) for row, each in enumerate(stacks) if each]
        return [
            (row, at, max(end or 0.0, 0.0), f"{value:z,.{self.decimals}f}")
            for row, at, end, value in found
            if value is not None
        ]


class Curves(NamedTuple):
    """Each series is a list of steps, over an axis that is logarithmic."""

    title: str
    across: str
    up: str
    series: Mapping[str, Sequence[tuple[float, float]]]
    note: str = ""
    span: tuple[float, float] | None = None
    """Of the upright axis, if it is fixed."""

    def extended(self) -> dict[str, list[tuple[float, float]]]:
        """With each last step drawn on to the right edge."""
        edge = 2 * max((steps[-1][0] for steps in self.series.values() if steps), default=1.0)
        return {name: [*steps, (edge, steps[-1][1])] if steps else [] for name, steps in self.series.items()}


class Front(NamedTuple):
    """Emissions and cost, of each plan and of its bound."""

    title: str
    plans: list[tuple[float, float]]
    bounds: list[tuple[float, float]]
    bounds_name: str = "No plan as clean costs less"
    cost_title: str = "Cost"


class Span(NamedTuple):
    row: int
    start: float
    end: float
    kind: str
    words: str = ""


class Spans(NamedTuple):
    """Bars that start and end anywhere on a scale from 0 to `length`."""

    title: str
    rows: Sequence[str]
    spans: Sequence[Span]
    colours: Mapping[str, str]
    """Of the kinds, in the order of drawing."""
    length: float
    ticks: Mapping[float, str]
    remarks: Sequence[str] = ()
    """At the right of each row."""
    note: str = ""

    def by_kind(self) -> Iterator[tuple[str, str, list[Span]]]:
        for kind, colour in self.colours.items():
            if spans := [span for span in self.spans if span.kind == kind]:
                yield kind, colour, spans


class Trends(NamedTuple):
    """Percentages, as lines over a time from 0 to `length`."""

    title: str
    up: str
    series: Mapping[str, Sequence[tuple[float, float]]]
    length: float
    ticks: Mapping[float, str]
    note: str = ""


def decimals_for(values: Sequence[float | None]) -> int:
    largest = max((abs(value) for value in values if value), default=100)
    return 0 if largest >= 100 else 2 if largest >= 0.1 else 6
