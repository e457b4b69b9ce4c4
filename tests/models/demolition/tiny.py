"""Tiny demolition instances, and their optima by a brute force that shares nothing with the package."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

import milpwaste as mw
from tests.support import instance_of

LEGS = ("project_to_depot", "depot_to_centre", "centre_to_project")
SETTINGS = {"model": "demolition", "depot_loss": 0.5, "centre_gain": 0.25, "possibility": 0.5, "probability": 0.5}
TABLES = {
    "projects": "id,demand_low,demand_mean,demand_high,demand_sd,waste / A,8,12,13,2,",
    "depots": "id,capacity,unit_cost / Near,,10 / Far,,1",
    "centres": "id,fixed_cost,capacity,minimum,unit_cost,status / P,100,,,2, / Q,500,,,2,",
    "transport": "leg,low,mean,sd,high / project_to_depot,1,1,1,5 / depot_to_centre,3,3,0,3 / "
    "centre_to_project,0,1,1,2",
    "distances": "from,to,distance / A,Near,1 / A,Far,2 / Near,P,1 / Far,P,1 / Far,Q,1 / P,A,4 / Q,A,4",
}


def by_hand(settings=None, **tables):
    """A needs 10, so a centre takes 8 and a depot 16. The rates are 2, 3 and 1."""
    return instance_of(SETTINGS | (settings or {}), **(TABLES | tables))


@st.composite
def tiny_cases(draw):
    """An instance and its optimum. Small whole numbers give the follower many ties."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    def names(prefix, most):
        return [f"{prefix}{n}" for n in range(draw(st.integers(1, most)))]

    projects = [{"id": name, "need": pick(6, 10, 3, 0), "waste": pick(None, None, 30, 8, 0)} for name in names("J", 3)]
    depots = [{"id": name, "capacity": pick(None, 40, 12), "unit_cost": pick(9, 0, 3)} for name in names("R", 3)]
    centres = [
        {
            "id": name,
            "fixed_cost": pick(20, 0, 60),
            "capacity": pick(None, 1e9, 10, 5, 0),
            "minimum": pick(None, None, 4, 14),
            "unit_cost": pick(None, 2, 12),
            "status": pick(None, None, None, None, "open", "closed"),
        }
        for name in names("P", 3)
    ]
    for centre in centres:
        if centre["minimum"] and centre["capacity"] is not None:
            centre["minimum"] = min(centre["minimum"], centre["capacity"])
    tiers = [(projects, depots), (depots, centres), (centres, projects)]
    distances = [
        {"from": start["id"], "to": end["id"], "distance": pick(1, 2, 3, 5, 0, 2, 1, None)}
        for starts, ends in tiers
        for start, end in itertools.product(starts, ends)
    ]
    limits = {"max_centres": pick(None, None, 2, 1), "route_limit": pick(None, None, 15, 6)}
    instance = mw.from_tables(
        {
            "settings": SETTINGS | {name: limit for name, limit in limits.items() if limit},
            "projects": [
                {"id": row["id"], "waste": row["waste"], "demand_sd": 1}
                | dict.fromkeys(("demand_low", "demand_mean", "demand_high"), row["need"])
                for row in projects
            ],
            "depots": depots,
            "centres": centres,
            "transport": [{"leg": leg, "low": 1, "mean": 1, "sd": 0, "high": 1} for leg in LEGS],
            "distances": distances,
        }
    )
    routes = [row for row in distances if row["distance"] is not None]
    costs = [
        _price(projects, depots, design, routes, limits["route_limit"])
        for count in range(1, (limits["max_centres"] or 3) + 1)
        for design in itertools.combinations(centres, count)
        if all(centre["status"] != ("closed" if centre in design else "open") for centre in centres)
    ]
    return instance, min(costs, default=math.inf)


def _price(projects, depots, design, routes, route_limit):
    places = {place["id"]: place for place in (*projects, *depots, *design)}
    routes = [route for route in routes if route["from"] in places and route["to"] in places]
    routes.append({"from": None, "to": None, "distance": 0})  # linprog needs a column

    def at(end, place):
        return np.array([float(route[end] == place["id"]) for route in routes])

    limits = [(at("from", project), project["waste"]) for project in projects]
    limits += [(-at("to", project), -project["need"]) for project in projects]
    limits += [(at("to", place), place["capacity"]) for place in (*depots, *design)]
    limits += [(-at("to", centre), -(centre["minimum"] or 0)) for centre in design]
    limits = [(row, limit) for row, limit in limits if limit is not None]
    balances = [0.5 * at("to", depot) - at("from", depot) for depot in depots]
    balances += [1.25 * at("to", centre) - at("from", centre) for centre in design]

    def least(cost, limits):
        found = linprog(cost, *zip(*limits), balances, np.zeros(len(balances)), bounds=(0, route_limit))
        assert found.status in (0, 2)
        return found.fun if found.success else math.inf

    haul = np.array([route["distance"] for route in routes])
    handling = np.array([places.get(route["to"], {}).get("unit_cost") or 0 for route in routes])
    if math.isinf(transport := least(haul, limits)):
        return math.inf
    return least(haul + handling, [*limits, (haul, transport)]) + sum(centre["fixed_cost"] for centre in design)
