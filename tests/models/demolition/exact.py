"""Brute force in fractions: every design, and the haulier's answer by successive shortest paths."""

import itertools
import math
from fractions import Fraction

HAIR = Fraction(1, 10**14)
"""A limit that was added up in floating point may lack this share."""


def exactly(number):
    return Fraction(str(number or 0))


def optimum_of(tables):
    """Rates and demands must be crisp."""
    centres = tables["centres"]
    return min(
        (
            _price(tables, design)
            for count in range(1, tables["settings"].get("max_centres", len(centres)) + 1)
            for design in itertools.combinations(centres, count)
            if all(centre["status"] != ("closed" if centre in design else "open") for centre in centres)
        ),
        default=math.inf,
    )


def _price(tables, design):
    """An arc's cost is (minus what it meets of a demand or a minimum, haul, handling), compared in that order."""
    settings, arcs = tables["settings"], []
    raw, made = 1 / (1 - exactly(settings["depot_loss"])), 1 + exactly(settings["centre_gain"])
    owed = sum(exactly(row["demand_mean"]) / made for row in tables["projects"])
    owed += sum(exactly(row["minimum"]) for row in design)

    def room(limit, per_unit):
        return 2 * owed if limit is None else exactly(limit) * (1 + HAIR) / per_unit

    def arc(tail, head, most, *cost):
        arcs.extend([[tail, head, most, cost], [head, tail, 0, tuple(-part for part in cost)]])

    for row in tables["projects"]:
        arc("start", ("out", row["id"]), room(row["waste"], raw), 0, 0, 0)
        arc(("in", row["id"]), "end", exactly(row["demand_mean"]) / made, -1, 0, 0)
        arc(("in", row["id"]), "end", owed, 0, 0, 0)
    for row in tables["depots"]:
        arc(("in", row["id"]), ("out", row["id"]), room(row["capacity"], raw), 0, 0, raw * exactly(row["unit_cost"]))
    for row in design:
        ends, least, handling = (("in", row["id"]), ("out", row["id"])), exactly(row["minimum"]), row["unit_cost"]
        arc(*ends, least, -1, 0, exactly(handling))
        arc(*ends, room(row["capacity"], 1) - least, 0, 0, exactly(handling))
    legs = dict(zip("JRP", zip((raw, 1, made), tables["transport"])))
    for row in tables["distances"]:
        if row["distance"] is not None:
            per_unit, rate = legs[row["from"][0]]
            haul = per_unit * exactly(rate["mean"]) * exactly(row["distance"])
            arc(("out", row["from"]), ("in", row["to"]), room(settings.get("route_limit"), per_unit), 0, haul, 0)
    met, haul, handling = _least_cost(arcs)
    return float(haul + handling) + sum(row["fixed_cost"] for row in design) if -met == owed else math.inf


def _least_cost(arcs):
    total = (0, 0, 0)
    while True:
        best, changed = {"start": ((0, 0, 0), ())}, True
        while changed:
            changed = False
            for at, (tail, head, spare, cost) in enumerate(arcs):
                if spare > 0 and tail in best:
                    way = tuple(a + b for a, b in zip(best[tail][0], cost))
                    if head not in best or way < best[head][0]:
                        best[head], changed = (way, (*best[tail][1], at)), True
        if "end" not in best or best["end"][0] >= (0, 0, 0):
            return total
        cost, path = best["end"]
        amount = min(arcs[at][2] for at in path)
        for at in path:
            arcs[at][2] -= amount
            arcs[at ^ 1][2] += amount
        total = tuple(so_far + amount * part for so_far, part in zip(total, cost))
