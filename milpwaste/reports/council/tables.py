"""The tables by town and by site, for the page and the workbook. A result without accounts has neither."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from milpwaste.core.accounts.rows import SiteCost
from milpwaste.core.catalogue import cost_estimate
from milpwaste.core.checking.timeline import PlantRun, Timeline, timeline_in
from milpwaste.core.instance import FacilityKey
from milpwaste.core.plan import Opening
from milpwaste.core.result import Result
from milpwaste.core.sheets import Field, Sheet
from milpwaste.core.wording import listing
from milpwaste.reports.bars import decimals_for
from milpwaste.reports.council.terms import Terms, by_name
from milpwaste.reports.phrases import readable_name

Row = dict[str, Any]
MOST_DESTINATIONS = 3


def towns_sheet(result: Result) -> Sheet:
    assert result.accounts
    terms, goes_to = Terms(result), destinations(result)
    rows = [
        {"id": each.id, "amount": each.amount / terms.years, "distance": each.distance, "to": goes_to.get(each.id)}
        | {"cost": terms.yearly(each.cost), "unit_cost": terms.unit_cost(each.cost, each.amount)}
        for each in sorted(result.accounts.by_source, key=lambda each: by_name(each.id))
    ]
    noun = terms.source_noun
    fields = {
        "id": Field(noun.capitalize()),
        "cost": number_field(f"Pays{terms.a_year}", rows, "cost", "money"),
        "unit_cost": Field(f"Pays{terms.a_tonne}", 2, "money"),
        "amount": number_field(f"Waste{terms.a_year}", rows, "amount", "mass"),
        "distance": Field("Average haul", 1, "length"),
        "to": Field("Sends it to"),
    }
    note = f"{sharing_note(terms)} Together they pay the whole {terms.yearly_words(result.cost or 0.0)}."
    if idle := result.accounts.totals.idle_cost:
        note += f" Of that, {terms.yearly_words(idle)} is for sites that stand idle, and all share it by their waste."
    return filled_sheet(f"By {noun}", fields, rows, f"{note} {basis_note(result, terms)}")


def sites_sheet(result: Result) -> Sheet:
    terms, rows = Terms(result), list(site_rows(result).values())
    is_timed = any(row["open"] for row in rows)
    fields = {
        "id": Field("Site"),
        "what": Field("What"),
        "cost": number_field(f"Cost{terms.a_year}", rows, "cost", "money"),
        "unit_cost": Field(f"Cost{terms.a_tonne}", 2, "money"),
        "load": number_field("Busiest year" if is_timed else f"Receives{terms.a_year}", rows, "load", "mass"),
        "capacity": number_field("Capacity", rows, "capacity", "mass"),
        "used": Field("Used %", 0),
        "origin": Field("Is"),
        "open": Field("Open"),
        "investment": number_field("Investment", rows, "investment", "money"),
    }
    if all(row["what"] == "site" for row in rows):
        del fields["what"]
    note = "A site's cost is for having it and for treating what it receives. Hauls are not in it."
    note += " A negative cost is an income." * any(row["cost"] < 0 for row in rows)
    note += f" {terms.level_note()} That is so even for a plant that is open in only some of them." * is_timed
    return filled_sheet("By site", fields, rows, note)


def site_rows(result: Result) -> dict[FacilityKey, Row]:
    """Without the sites that cost nothing themselves and only hold options, whose rows tell all."""
    assert result.accounts and result.plan
    terms, timeline, openings = Terms(result), timeline_in(result.details), defaultdict(list)
    for row in result.plan.openings:
        openings[row.key].append(row)
    runs = {run[:3]: run for run in timeline.schedule} if timeline else {}
    capacities = {place[:2]: place.capacity for place in result.places}
    hosts = {place[:2] for place in result.places if place.opened_in not in (None, place.table)}

    def row_of(site: SiteCost, own: Sequence[Opening]) -> Row:
        load = max((each.load or 0.0 for each in own), default=site.amount / terms.years)
        capacity = own[0].capacity if own else capacities.get(site[:2])
        row = {"id": site.id, "what": _kind(site), "load": load, "capacity": capacity}
        row |= {"cost": terms.yearly(site.cost), "unit_cost": terms.unit_cost(site.cost, site.amount)}
        run = runs.get((site.id, site.option or "", site.size))
        return row | {
            "used": 100 * load / capacity if capacity else None,
            "open": _when_open(run, timeline) if run and timeline and timeline.has_several_periods else None,
            "origin": run and run.origin,
            "investment": (run and run.investment) or None,
        }

    shown = [site for site in result.accounts.by_site if site.cost or site[:2] not in hosts]
    order = {key: at for at, key in enumerate(runs)}
    shown.sort(key=lambda site: order.get((site.id, site.option or "", site.size), len(order)))
    return {site.facility.key: row_of(site, openings[site.facility.key]) for site in shown}


def destinations(result: Result) -> dict[str, str]:
    """Where each source sends its waste, with the largest amount first."""
    sent: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    sources = result.places[0].table if result.places else None
    for flow in result.plan.movements if result.plan else ():
        if flow.from_table == sources and flow.amount:
            sent[flow.origin][flow.destination] += flow.amount
    return {
        source: listing(sorted(ends, key=lambda end: -ends[end]), MOST_DESTINATIONS) for source, ends in sent.items()
    }


def sharing_note(terms: Terms) -> str:
    return (
        f"Each {terms.source_noun} pays for the hauls and the treatment of its own waste, to the end of the chain, "
        "and for its part of each site that it uses. That is its share of the cost, and not a bill."
    )


def basis_note(result: Result, terms: Terms) -> str:
    if cost_estimate(result.model, result.details):
        return "These figures are for one sample of the amounts, so their total differs a little from the estimate."
    return terms.level_note()


def number_field(heading: str, rows: Sequence[Row], key: str, measure: str) -> Field:
    return Field(heading, decimals_for([row[key] for row in rows]), measure)


def filled_sheet(title: str, fields: Mapping[str, Field], rows: Sequence[Row], note: str) -> Sheet:
    """Without the columns that apply to no row."""
    kept = {key: field for key, field in fields.items() if not rows or any(row[key] is not None for row in rows)}
    return Sheet.of(title, kept, rows, note.strip())


def _when_open(run: PlantRun, timeline: Timeline) -> str:
    following = timeline.periods[timeline.periods.index(run.last_period) + 1 :]
    return f"{run.first_period} until {following[0]}" if following else f"from {run.first_period}"


def _kind(site: SiteCost) -> str:
    return readable_name(site.option or site.table.removesuffix("s")) + f" ({site.size})" * bool(site.size)
