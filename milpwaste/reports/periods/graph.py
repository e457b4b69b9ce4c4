"""One period of a plan as places and links. Its tiers are the technologies, and several may share a site."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from milpwaste.core.checking.timeline import Timeline, timeline_in
from milpwaste.core.places import Place
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.core.result import Result
from milpwaste.errors import InputError, unknown
from milpwaste.reports.phrases import readable_name
from milpwaste.reports.plan_graph import MOST_NAMED, Key, PlanGraph

MOST_OF_A_TECHNOLOGY = 2
"""In a Sankey diagram with too many plants to name, a technology with more than this is drawn as one."""


class PeriodGraph(PlanGraph):
    """A plant's key is its technology and its site."""

    def __init__(self, result: Result, timeline: Timeline, period: str | None) -> None:
        whole = result.plan or Plan((), ())
        plants = [
            each._replace(table=each.option or "", option=None) for each in whole.openings if each.period == period
        ]
        flows = [_between_technologies(flow) for flow in whole.movements if flow.period == period]
        plan = Plan.of(sorted(plants, key=lambda each: timeline.technologies.index(each.table)), flows)
        super().__init__(replace(result, plan=plan, places=tuple(_places(result.places, plan))), timeline.probabilities)
        self.period, self.technologies = period, timeline.technologies
        self._sites = next((flow.to_table for flow in whole.movements), "sites")
        # Shapes and colours go by these two, and must mean the same in each period.
        self.tiers = list(dict.fromkeys([*self.tiers[:1], *self.technologies, *self.tiers]))
        self.materials = list(dict.fromkeys(flow.material for flow in whole.movements if flow.amount))

    def properties(self, key: Key) -> dict[str, str | None]:
        plants = self.nodes[key].openings
        table, technology, size = (self._sites, key[0], plants[0].size) if plants else (key[0], None, None)
        return {"period": self.period, "table": table, "id": key[1], "technology": technology, "size": size}

    def box_name(self, key: Key, material: str) -> str:
        """The sources are parted by what they give: their own names would hide the chain."""
        technology = key[0]
        if technology not in self.technologies:
            return readable_name(material)
        if (
            sum(self._busy[each] for each in self.technologies) > MOST_NAMED
            and self._busy[technology] > MOST_OF_A_TECHNOLOGY
        ):
            return f"{readable_name(technology)}, {self._busy[technology]:,} plants"
        return self.end_name(key)

    def end_name(self, key: Key) -> str:
        return f"{readable_name(key[0])} at {key[1]}" if key[0] in self.technologies else key[1]


def graph_of(result: Result, period: str | None = None) -> PlanGraph:
    """Of the period named, or else of the last."""
    check_result_period(result, period)
    timeline = timeline_in(result.details)
    return PeriodGraph(result, timeline, period or timeline.periods[-1]) if timeline else PlanGraph(result)


def graphs_of(result: Result) -> list[PlanGraph]:
    """One for each period. A result with no periods has one."""
    timeline = timeline_in(result.details)
    return [PeriodGraph(result, timeline, each) for each in timeline.periods] if timeline else [PlanGraph(result)]


def check_result_period(result: Result, period: str | None) -> None:
    """With no plan, each period looks the same."""
    if result.plan:
        timeline = timeline_in(result.details)
        check_period(period, [name for name in timeline.periods if name] if timeline else [])


def check_period(period: str | None, periods: Sequence[str]) -> None:
    if period is None or period in periods:
        return
    if not periods:
        raise InputError(f"The period '{period}' cannot be shown: this study has no table of periods.")
    raise unknown("period", period, periods)


def _between_technologies(flow: Flow) -> Flow:
    return flow._replace(from_table=flow.from_option or flow.from_table, to_table=flow.option or flow.to_table)


def _places(places: Sequence[Place], plan: Plan) -> Iterator[Place]:
    """The sources, a place for each plant, and the empty sites that a map can show."""
    sites = {place.id: place for place in places if place.table != places[0].table}
    # A plan that breaks the rules may send waste to a plant that it does not open.
    closed = {flow[2:4] for flow in plan.movements} - {plant[:2] for plant in plan.openings}
    used = {plant.id for plant in plan.openings} | {site for _, site in closed}
    yield from (place for place in places if place.table == places[0].table)
    for plant in (*plan.openings, *(Opening(*key) for key in sorted(closed))):
        site = sites.get(plant.id, Place("", plant.id))
        yield site._replace(table=plant.table, opened_in=plant.table, capacity=plant.capacity)
    empty = (site for site in sites.values() if site.id not in used and (site.x, site.lat) != (None, None))
    yield from (site._replace(opened_in=site.table) for site in empty)
