"""The words and numbers that every report of a result uses."""

import re
from collections import Counter
from collections.abc import Sequence

from milpwaste.core.accounts.units import NO_UNITS, UnitNames
from milpwaste.core.catalogue import cost_estimate
from milpwaste.core.checking.timeline import timeline_in
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result
from milpwaste.core.wording import counted, figure, listing
from milpwaste.reports.periods.words import building_words, sentence_case

SOLVER_TITLES = {"highs": "HiGHS", "cbc": "CBC"}
_ENDINGS = {"time": "The time limit ended the solve.", "interrupt": "The solve was interrupted."}


def money(value: float, units: UnitNames = NO_UNITS) -> str:
    return units.money(figure(value) if 0 < abs(value) < 1 else f"{value:,.2f}")


def percent(value: float) -> str:
    return f"{value:.2f}%" if value >= 0.1 or value == 0 else f"{value:.2g}%"


def amount_words(mean: float, low: float | None = None, high: float | None = None) -> str:
    """With as many decimals as a reader can use; and its range, if it has one."""
    words = f"{mean:,.0f}" if abs(mean) >= 100 else f"{mean:.3g}"
    return (
        words
        if low is None or high is None or low == high
        else f"{words} ({amount_words(low)} to {amount_words(high)})"
    )


def printable(words: str) -> str:
    """Control characters spelt out: they would steer a terminal, and break an XML file."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], words)


def readable_name(name: str) -> str:
    return name.replace("_", " ")


def tier_title(table: str) -> str:
    return sentence_case(readable_name(table))


def axis_title(axis: str) -> str:
    return {"lon": "Longitude (°)", "lat": "Latitude (°)"}.get(axis, axis)


def summary_sentence(result: Result) -> str:
    """What to build, what it costs and how much cheaper any plan could be, in a sentence."""
    if timeline := timeline_in(result.details):
        return f"{building_words(timeline)}, at {_price(result)}."
    return f"{_to_build(result.plan)}, at {_price(result)}." if result.plan else headline(result)


def cost_and_proof(result: Result) -> str:
    return f"The plan has {_price(result)}." if result.plan else headline(result)


def flows_note(period: str | None, scenarios: Sequence[str], units: UnitNames) -> str:
    """What the amounts on a map or a diagram stand for."""
    means, unit = f"means over {len(scenarios):,} scenarios", f" Amounts are in {units.unit}." * bool(units.unit)
    if period:
        return f"Flows are for a year of the period {period}{f', as {means}' * bool(scenarios)}.{unit}"
    return (f"Flows are {means}." * bool(scenarios) + unit).strip()


def _price(result: Result) -> str:
    gap, estimate = result.gap_percent, cost_estimate(result.model, result.details)
    if "own_objective" in result.details:
        return _own_objective(result)
    if estimate and estimate.cost:
        apart = estimate.gap_percent
        proof = "" if apart is None else f"; sampling suggests that no design is more than {percent(apart)} cheaper"
        return f"an expected cost of about {result.units.money(f'{estimate.cost.value:,.0f}')}{proof}"
    if gap is None:
        proof = "how much cheaper another plan could be is not proven"
    else:
        proof = "no plan is cheaper" if gap == 0 else f"no plan is more than {percent(gap)} cheaper"
    return (
        f"{'an expected' if result.scenarios else 'a'} cost of {money(result.objective or 0.0, result.units)}; {proof}"
    )


def _own_objective(result: Result) -> str:
    proof = "with no bound" if result.bound is None else f"and no plan does better than {money(result.bound)}"
    cost = money(result.cost or 0.0, result.units)
    return f"a cost of {cost}; your objective is {money(result.objective or 0.0)}, {proof}"


def _to_build(plan: Plan) -> str:
    """By name, or by number where they are many."""
    names = list(dict.fromkeys(site.id for site in plan.openings))
    if len(names) > 8:
        counts = Counter(site.table for site in plan.openings)
        return "Open " + listing(
            counted(count, readable_name(table).removesuffix("s")) for table, count in counts.items()
        )
    options = {
        name: [readable_name(site.option) for site in plan.openings if site.id == name and site.option]
        for name in names
    }
    sites = (f"{name} ({', '.join(options[name])})" if options[name] else name for name in names)
    return f"Open {listing(sites) or 'nothing'}"


def headline(result: Result) -> str:
    """The cost and what is proven about it, in a sentence or two."""
    if result.status == "infeasible":
        return "Infeasible: no plan can keep all the rules."
    ending = _ENDINGS.get(result.stopped_by, "")
    if result.objective is None:
        return f"No plan was found, but one may exist. {ending}".strip()
    if "own_objective" in result.details:
        opening = "Proven optimal: the plan has" if result.status == "optimal" else "A checked plan with"
        return f"{opening} {_own_objective(result)}. {ending}".strip()
    cost, gap = money(result.objective, result.units), result.gap_percent
    if gap is None or result.bound is None:
        return f"A checked plan that costs {cost}, with no bound on how much cheaper another could be. {ending}".strip()
    if gap == 0:
        return f"Proven optimal: the plan costs {cost}, and none is cheaper."
    proof = f"none is more than {percent(gap)} cheaper (bound {money(result.bound, result.units)})"
    opening = "Proven optimal: the plan" if result.status == "optimal" else "A checked plan that"
    return f"{opening} costs {cost}, and {proof}. {ending}".strip()


def by_site(labels: Sequence[str]) -> list[str]:
    """`A`, `A:x` and `A:y` are `A (x, y)`."""
    sites: dict[str, list[str]] = {label: [] for label in labels}
    for label in labels:
        site, _, option = label.rpartition(":")
        if site in sites:
            sites[site].append(option)
            del sites[label]
    return [f"{site} ({', '.join(options)})" if options else site for site, options in sites.items()]


def change_words(opens: Sequence[str], closes: Sequence[str], retimed: Sequence[str] = ()) -> str:
    steps = [f"{verb} {listing(by_site(names), 6)}" for verb, names in (("open", opens), ("close", closes)) if names]
    steps += [f"reschedule {listing(retimed, 3)}"] if retimed else []
    return "; ".join(steps) or "the same sites"


def start_note(result: Result) -> str:
    """Where the solver started from, and what proved the bound."""
    start = result.warm_start
    own_bound = result.bound is not None and result.bound_by and result.bound_by not in SOLVER_TITLES
    if result.method == "auto" and own_bound and not (start and start.accepted):
        proof = f"milpwaste proved the bound itself, by {result.bound_by}."
        # While a gap is open, the solver might yet have helped.
        finished = result.status == "optimal" or result.stopped_by == "gap"
        return f"The solver was not needed: {proof}" if finished else proof
    notes = []
    if start and start.accepted:
        notes.append(f"Warm start from {start.method} at {money(start.objective)}: accepted by the solver.")
    elif start:
        notes.append(f"The plan from {start.method}, at {money(start.objective)}, was not used by the solver.")
    if result.bound_by and result.bound is not None:
        notes.append(f"The bound is proven by {SOLVER_TITLES.get(result.bound_by, result.bound_by)}.")
    return " ".join(notes)
