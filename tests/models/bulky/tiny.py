"""Tiny bulky waste instances with every option, and their optima by enumeration from the tables alone."""

import functools
import itertools
import math

from hypothesis import strategies as st

import milpwaste as mw
from tests.support import instance_of

PROCEDURES = ("repair", "shred")


def by_hand(settings=None, **tables):
    """Two points, two sites and two scenarios. A table that is given replaces its own; None removes it."""
    own = {
        "points": "id / A / B",
        "sites": "id,fixed_cost / S,100 / T,10",
        "options": "site,procedure,fixed_cost,minimum,capacity,unit_cost / S,repair,20,2,8,3 / T,repair,30,,,5",
        "yields": "procedure,product,share / repair,metal,0.5 / repair,goods,0.25 / repair,ash,0",
        "outlets": "id,product / Near,metal / Far,metal / Pit,ash",
        "scenarios": "scenario,point,procedure,amount / dry,A,repair,4 / dry,B,repair,6"
        " / wet,A,repair,8 / wet,B,repair,6",
        "distances": "from,to,distance / A,S,1 / A,T,9 / B,S,7 / B,T,1 / S,Near,2 / S,Far,6 / T,Near,1 / S,Pit,2",
    }
    given = {name: text for name, text in (own | tables).items() if text}
    return instance_of({"model": "bulky", "transport_cost": 2, **(settings or {})}, **given)


@st.composite
def tiny_tables(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    unit, statuses = pick(1, 1, 0.37), [None] * 10 + ["open", "closed"]
    points, sites = (
        ["ABCD"[n] + kind for n in range(pick(*counts))] for kind, counts in (("p", (3, 2, 4)), ("s", (2, 3)))
    )
    procedures = PROCEDURES[: pick(2, 1)]
    options = [
        {
            "site": site,
            "procedure": procedure,
            "fixed_cost": pick(10, 25, 0, 60),
            "capacity": pick(10 * unit, 14 * unit, 7 * unit, None),
            "minimum": pick(None, None, 3 * unit, 6 * unit),
            "unit_cost": pick(1, None, 2.5),
            "status": pick(*statuses),
        }
        for site in sites
        for procedure in procedures
        if site == sites[0] or pick(True, True, True, False)
    ]
    pairs = [*itertools.product(points, sites), *itertools.product(sites, ["M", "N"])]
    return {
        "settings": {
            "model": "bulky",
            "transport_cost": pick(1, 0.5),
            "overflow_penalty": pick(None, 1e9, 12, 0),
            "shortfall_penalty": pick(4, None, 1e9),
            "penalty_per": pick("violation", "unit"),
        },
        "points": [{"id": point} for point in points],
        "sites": [{"id": site, "fixed_cost": pick(30, None, 8), "status": pick(*statuses)} for site in sites],
        "options": options,
        "yields": [
            {"procedure": procedure, "product": product, "share": pick(0.5, 0.2, 0)}
            for procedure in procedures
            for product in ("metal", "goods")
        ],
        "outlets": [{"id": outlet, "product": "metal"} for outlet in "MN"],
        "scenarios": [
            {"scenario": scenario, "point": point, "procedure": procedure, "amount": unit * pick(3, 5, 2, 0, 7, 4)}
            for scenario in "xyz"[: pick(2, 1, 3)]
            for point in points
            for procedure in procedures
        ],
        "distances": [
            {"from": a, "to": b, "distance": 3 if n == 0 else pick(4, 1, 7, 2, 9, 0, 5, None)}
            for n, (a, b) in enumerate(pairs)
        ],
    }


def designs(tables):
    """Each allowed set of options, with its fixed cost."""
    for choice in itertools.product([False, True], repeat=len(tables["options"])):
        chosen = list(itertools.compress(tables["options"], choice))
        used = {option["site"] for option in chosen}
        sites = [site for site in tables["sites"] if site["id"] in used or site.get("status") == "open"]
        allowed = all(row.get("status") != ("closed" if on else "open") for row, on in zip(tables["options"], choice))
        if allowed and all(site.get("status") != "closed" for site in sites):
            yield chosen, sum(row.get("fixed_cost") or 0 for row in (*chosen, *sites))


def recourse(tables, options, amounts):
    """The least cost of one scenario, whose `amounts` are by (point, procedure)."""
    cost = 0.0
    for procedure in PROCEDURES:
        own = [option for option in options if option["procedure"] == procedure]
        waste = [(point, amount) for (point, kind), amount in amounts.items() if kind == procedure and amount]
        rates = [[amount * _rate(tables, point, option) for option in own] for point, amount in waste]
        cost += min(
            (
                sum(row[to] for row, to in zip(rates, targets))
                + sum(
                    _penalty(tables, option, sum(amount for (_, amount), to in zip(waste, targets) if to == n))
                    for n, option in enumerate(own)
                )
                for targets in itertools.product(range(len(own)), repeat=len(waste))
            ),
            default=math.inf,
        )
    return cost


def _rate(tables, point, option):
    length = {(row["from"], row["to"]): row["distance"] for row in tables["distances"] if row["distance"] is not None}
    way = length.get((point, option["site"]), math.inf)
    for row in tables.get("yields", ()):
        outlets = [outlet["id"] for outlet in tables["outlets"] if outlet["product"] == row["product"]]
        if row["procedure"] == option["procedure"] and row["share"] and outlets:
            way += row["share"] * min(length.get((option["site"], outlet), math.inf) for outlet in outlets)
    return way * tables["settings"]["transport_cost"] + (option["unit_cost"] or 0)


def _penalty(tables, option, load):
    capacity = math.inf if option["capacity"] is None else option["capacity"]
    outside = {"overflow": load - capacity, "shortfall": (option["minimum"] or 0) - load}
    prices = {kind: tables["settings"][f"{kind}_penalty"] for kind in outside}
    once = tables["settings"].get("penalty_per") == "violation"
    return sum(
        math.inf if prices[kind] is None else prices[kind] * (1 if once else by)
        for kind, by in outside.items()
        if by > 1e-9 * load
    )


def scenarios_of(tables):
    amounts = {}
    for row in tables["scenarios"]:
        amounts.setdefault(row["scenario"], {})[row["point"], row["procedure"]] = row["amount"]
    return list(amounts.values())


def brute_force(tables, scenarios):
    """Infinity if there is no plan."""

    @functools.cache
    def expected(procedure, sites):
        options = [row for row in tables["options"] if row["procedure"] == procedure and row["site"] in sites]
        own = [{key: amount for key, amount in amounts.items() if key[1] == procedure} for amounts in scenarios]
        return sum(recourse(tables, options, amounts) for amounts in own) / len(own)

    costs = (
        fixed
        + sum(expected(name, tuple(row["site"] for row in options if row["procedure"] == name)) for name in PROCEDURES)
        for options, fixed in designs(tables)
    )
    return min(costs, default=math.inf)


def tiny_cases():
    """An instance, its optimum and its tables."""
    return tiny_tables().map(lambda tables: (mw.from_tables(tables), brute_force(tables, scenarios_of(tables)), tables))
