"""The decision in plain sentences: what to build, what it costs, how far the waste travels, and how sure that is."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from milpwaste.core.catalogue import cost_estimate
from milpwaste.core.checking.timeline import Timeline, timeline_in
from milpwaste.core.plan import Flow
from milpwaste.core.result import Result
from milpwaste.reports.council.changes import what_to_build
from milpwaste.reports.council.terms import Terms, rounded, rounded_percent
from milpwaste.reports.periods.words import sentence_case
from milpwaste.reports.phrases import readable_name
from milpwaste.solving.description import STRAIGHT_LINES


class Decision(NamedTuple):
    lead: str
    steps: Sequence[str] = ()
    facts: Mapping[str, str] = {}
    """The key figures, by their names."""
    paragraphs: Mapping[str, str] = {}
    """By their topics."""


def decision(result: Result) -> Decision:
    if result.status == "infeasible":
        return Decision("No plan can keep all the rules of this study.", result.messages)
    if result.plan is None:
        return Decision("No plan was found, but one may exist.", result.messages)
    terms = Terms(result)
    paragraphs = {
        "What it costs": " ".join(_cost_sentences(result, terms)),
        "How far the waste travels": " ".join(_haul_sentences(result, terms)),
        "How sure we are": certainty(result, terms),
    }
    facts = dict(_facts(result, terms))
    return Decision(*what_to_build(result), facts, {topic: words for topic, words in paragraphs.items() if words})


def assumptions(result: Result) -> list[str]:
    terms = Terms(result)
    sentences = list(result.assumptions)
    if result.scenarios:
        sentences.append(f"The plan must work in each of {len(result.scenarios):,} scenarios. Figures are their means.")
    if result.units.unit is None:
        sentences.append(f"The study names no unit, so its amounts are taken to be tonnes{terms.a_year}.")
    elif terms.a_year and not result.units.mass_and_time[1]:
        sentences.append("Amounts and fixed costs are taken to be for a year.")
    if result.units.currency is None:
        sentences.append("The study names no currency. Sums are in the money that its tables use.")
    return sentences


def total_amount(result: Result) -> float:
    return math.fsum(row.amount for row in result.accounts.by_source) if result.accounts else 0.0


def longest_haul(flows: Sequence[Flow]) -> Flow | None:
    return max((flow for flow in flows if flow.amount and flow.distance), key=attrgetter("distance"), default=None)


def _expected_cost(result: Result) -> float:
    estimate = cost_estimate(result.model, result.details)
    return estimate.cost.value if estimate and estimate.cost else result.cost or 0.0


def _facts(result: Result, terms: Terms) -> Iterator[tuple[str, str]]:
    cost = _expected_cost(result)
    yield f"Cost{terms.a_year}", terms.money(terms.yearly(cost))
    if (unit_cost := terms.unit_cost(cost, total_amount(result))) is not None:
        yield f"Cost{terms.a_tonne}", terms.money(unit_cost)
    if result.plan and result.accounts and (longest := longest_haul(result.plan.movements)):
        haulage = (result.accounts.totals.haulage or 0.0) / terms.years
        yield sentence_case(terms.haulage_unit + terms.a_year), rounded(haulage)
        yield "Longest haul", terms.units.length(rounded(longest.distance or 0.0))


def _cost_sentences(result: Result, terms: Terms) -> Iterator[str]:
    cost, amount = _expected_cost(result), total_amount(result)
    verbs = ("costs", "is expected to cost") if cost >= 0 else ("earns", "is expected to earn")
    in_all = "" if terms.a_year else " in all"
    yield f"The plan {verbs[bool(result.scenarios)]} {terms.yearly_words(abs(cost))}{in_all}."
    if (unit_cost := terms.unit_cost(abs(cost), amount)) is not None:
        average = " on average" * (terms.years > 1)
        yield f"That is {terms.money(unit_cost)}{terms.a_tonne}, for {terms.amount_words(amount)}{average}."
    if terms.years > 1:
        worth = "" if math.isclose(terms.years, terms.discounted_years) else " in the money of the first year"
        yield f"{terms.level_note()} The whole cost is {terms.money(cost)}{worth}."
    timeline = timeline_in(result.details)
    if timeline and (investment := math.fsum(each.investment for each in timeline.by_period)):
        yield f"Building takes an investment of {terms.money(investment)}{_largest_investment(timeline, terms)}."
        yield "What is paid of that within the study is already in the cost."
    if (against := result.details.get("against_optimum")) and (saving := against["saving"] or 0.0) > 1e-9 * abs(cost):
        yield f"With a free choice of the sites that were forced open or closed, {terms.yearly_words(saving)} is saved."


def _largest_investment(timeline: Timeline, terms: Terms) -> str:
    by_technology: dict[str, float] = defaultdict(float)
    for run in (run for run in timeline.schedule if run.investment):
        by_technology[run.technology] += run.investment
    if len(by_technology) < 2:
        return ""
    technology = max(by_technology, key=by_technology.__getitem__)
    return f"; the largest part is {terms.money(by_technology[technology])}, for {readable_name(technology)} plants"


def _haul_sentences(result: Result, terms: Terms) -> Iterator[str]:
    flows = result.plan.movements if result.plan else ()
    if not result.accounts or not (longest := longest_haul(flows)):
        return

    def route(flow: Flow) -> str:
        return f"{terms.units.length(rounded(flow.distance or 0.0))}, from {flow.origin} to {flow.destination}"

    haulage, is_known = rounded((result.accounts.totals.haulage or 0.0) / terms.years), terms.units.distance_unit
    if is_known:
        yield f"The hauls come to {haulage} {terms.haulage_unit}{terms.a_year}: each load times its distance."
    else:
        yield f"Each load times the distance that it goes comes to {haulage}{terms.a_year}."
    yield f"The longest haul is {route(longest)}."
    first = (
        longest_haul([flow for flow in flows if flow.from_table == result.places[0].table]) if result.places else None
    )
    if first and first.distance != longest.distance:
        yield f"The longest that starts at a {terms.source_noun} is {route(first)}."
    if not is_known:
        yield "The study does not say what unit its distances are in."
    yield from distance_caveats(result)


def distance_caveats(result: Result) -> list[str]:
    """The one assumption that can undo a decision, so it stands beside it."""
    return [STRAIGHT_LINES] * (STRAIGHT_LINES in result.assumptions)


def certainty(result: Result, terms: Terms) -> str:
    caveat = "That holds as far as the study's figures and assumptions do."
    if "own_objective" in result.details:
        best = "It is proven to be the best by that aim." if result.status == "optimal" else "A better one may exist."
        return f"The plan was chosen for another aim than the least cost, so a cheaper plan may exist. {best}"
    if (estimate := cost_estimate(result.model, result.details)) and estimate.cost:
        margin = f"{estimate.confidence:.0%} sure to be right within {terms.yearly_words(estimate.cost.margin)}"
        words = f"The amounts vary by chance, so the cost is an estimate. It is {margin}."
        if estimate.gap_percent is not None:
            words += f" Sampling suggests that no other sites save more than {rounded_percent(estimate.gap_percent)}."
        return f"{words} {caveat}"
    if result.bound is None or result.objective is None:
        return "The plan keeps all the rules, but it is not known how much another plan could save."
    if result.bound >= result.objective:
        return f"It is proven that no plan which keeps the study's rules is cheaper. {caveat}"
    share = "" if result.gap_percent is None else f" ({rounded_percent(result.gap_percent)})"
    most = terms.yearly_words(result.objective - result.bound)
    return (
        f"A cheaper plan may exist, but it is proven that none undercuts this one by more than {most}{share}. {caveat}"
    )
