"""Tiny municipal instances with every option, and their optima by enumeration."""

import itertools
import math
import random
from fractions import Fraction

from hypothesis import strategies as st

import milpwaste as mw
from tests.models.municipal.exact import least_cost

TIERS = ("transfer_stations", "treatment_options", "recycling_centres", "landfills", "hazardous_landfills")
LEGS = ("GK", "KT", "KH", "KL", "TH", "TD", "HL")


def tiny_tables():
    """Drawn from a seed: cell by cell, Hypothesis leans to instances in which nothing flows."""
    return st.integers(0, 10**6).map(tables_from)


def tables_from(seed):
    pick = random.Random(seed).choice

    def facility(size):
        return {
            "fixed_cost": pick(range(60)),
            "capacity": pick([None, None, 1e9, 2 * size, size, 0.6 * size]),
            "minimum": pick([None, None, None, 0.1 * size, 0.4 * size]),
            "unit_cost": pick([None, 1, 2.5]),
            "status": pick([None] * 16 + ["open", "open", "closed"]),
        }

    def tier(prefix, counts, size, **shares):
        return [
            {"id": f"{prefix}{n}", **facility(size), **{name: pick(values) for name, values in shares.items()}}
            for n in range(pick(counts))
        ]

    tables = {
        "sources": [{"id": f"G{n}", "amount": pick([0, 3, 5, 7.5, 9])} for n in range(pick([1, 2, 3]))],
        "transfer_stations": tier("K", [2], 14, recyclable_share=[None, 0.3, 0.7]),
        "recycling_centres": tier("H", [0, 1, 1, 1, 2, 2], 8, recycled_share=[0.5, 0.9, 1]),
        "landfills": tier("L", [1, 2], 10),
    }
    if pick([True, True, True, False]):
        options = [("T0", "burn"), ("T0", "wash"), ("T1", "burn"), ("T1", "wash")]
        del options[pick(range(4))]
        pairs = [("oil", "burn"), ("oil", "wash"), ("acid", "wash"), ("acid", "burn")][: pick([2, 3, 3, 3, 4, 4])]
        tables |= {
            "hazardous_shares": [
                {"station": station, "waste_type": kind, "share": pick([0, 0.1, 0.15, 0.15])}
                for station in ("K0", "K1")
                for kind in ("oil", "acid")
            ],
            "treatment_sites": [{"id": "T0"}, {"id": "T1"}],
            "treatment_options": [{"site": site, "technology": name, **facility(3)} for site, name in options],
            "treatments": [
                {
                    "waste_type": kind,
                    "technology": name,
                    "mass_reduction": pick([0, 0.2, 0.8, 1]),
                    "recycled_share": pick([0, 0.3, 1]),
                }
                for kind, name in pairs
            ],
            "hazardous_landfills": tier("D", [0, 1, 1, 1, 1, 2], 3),
        }
    ids = [row["id"] for table in tables.values() for row in table if "id" in row]
    tables["distances"] = [
        {"from": start, "to": end, "distance": pick([*range(13), None])}
        for start, end in itertools.product(ids, ids)
        if start[0] + end[0] in LEGS
    ]
    settings = {"transport_cost": pick([1, 0.5]), "hazard_factor": pick([None, 3]), "max_distance": pick([None, 11])}
    return {"settings": {"model": "municipal", **settings}, **{name: rows for name, rows in tables.items() if rows}}


def _paths(tables):
    """Each haul as (what it takes, the facility that it loads, its price, what it gives rise to)."""
    settings = tables["settings"]
    factor = settings["hazard_factor"] or Fraction("1.43")
    rate = {
        (row["from"], row["to"]): row["distance"] * settings["transport_cost"]
        for row in tables["distances"]
        if row["distance"] is not None and row["distance"] <= (settings["max_distance"] or math.inf)
    }
    for (start, end), price in rate.items():
        for facility in (
            row for name in TIERS for row in tables.get(name, []) if end in (row.get("id"), row.get("site"))
        ):
            if end[0] == "K":
                gives = {
                    (end, r["waste_type"]): r["share"]
                    for r in tables.get("hazardous_shares", [])
                    if r["station"] == end
                }
                gives[end, "H"] = facility["recyclable_share"] or 0
                gives[end, "L"] = 1 - sum(gives.values())
                yield (start, "K"), facility, price, gives
            elif end[0] == "T":
                for row in (row for row in tables["treatments"] if row["technology"] == facility["technology"]):
                    left, recycled = 1 - row["mass_reduction"], row["recycled_share"]
                    gives = {(end, "H"): left * recycled, (end, "D"): left * (1 - recycled)}
                    yield (start, row["waste_type"]), facility, factor * price, gives
            else:
                gives = {(end, "L"): 1 - facility["recycled_share"]} if end[0] == "H" else {}
                yield (start, end[0]), facility, price * (factor if end[0] == "D" else 1), gives


def brute_force(tables):
    """The least cost, from the tables alone and in fractions; infinity if there is no plan."""
    tables = _in_fractions(tables)
    facilities, hauls = [row for name in TIERS for row in tables.get(name, [])], list(_paths(tables))
    supply = {(row["id"], "K"): row["amount"] for row in tables["sources"]}
    stocks = dict.fromkeys([*supply, *(key for takes, *_, gives in hauls for key in (takes, *gives))])

    def flows(chosen, undecided):
        """Those undecided may receive waste for nothing, so the cost is a bound. Also lists those that do."""
        usable = [haul for haul in hauls if haul[1] in chosen + undecided]
        balances = [
            ([(takes == stock) - gives.get(stock, 0) for takes, *_, gives in usable], supply.get(stock, 0))
            for stock in stocks
        ]
        limits = [
            ([sign * (haul[1] is row) for haul in usable], sign * row[name] * (1 + sign * Fraction(1, 10**13)))
            for sign, name, rows in ((1, "capacity", chosen + undecided), (-1, "minimum", chosen))
            for row in rows
            if row[name] is not None
        ]
        prices = [price + (facility["unit_cost"] or 0) for _, facility, price, _ in usable]
        cost, used = least_cost(prices, balances, limits)
        unpaid = [usable[at][1] for at in used if usable[at][1] in undecided]
        return cost + float(sum(row["fixed_cost"] for row in chosen)), unpaid

    def cheapest(chosen, undecided, best):
        cost, unpaid = flows(chosen, undecided)
        if cost >= best or not unpaid:
            return min(cost, best)
        dearest = max(unpaid, key=lambda row: row["fixed_cost"])
        others = [row for row in undecided if row is not dearest]
        return cheapest([*chosen, dearest], others, cheapest(chosen, others, best))

    return cheapest(*([row for row in facilities if row["status"] == status] for status in ("open", None)), math.inf)


def _in_fractions(value):
    """As typed: 0.1 is a tenth."""
    if isinstance(value, dict):
        return {key: _in_fractions(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_in_fractions(item) for item in value]
    return Fraction(str(value)) if isinstance(value, float) else value


def small(seed):
    """Too large to enumerate, but quick for the solver."""
    counts = {"sources": 7, "stations": 5, "recycling_centres": 3, "treatment_sites": 2, "landfills": 4}
    return mw.generate("municipal", seed=seed, hazardous_landfills=2, **counts)


def offer_a_poor_plan(run, arcs):
    """False if the first designs have none."""
    for design in itertools.islice(designs(arcs), 60):
        arcs.price(run, design)
        if run.state.best:
            return True
    return False


def designs(arcs):
    """Every one, from all open to all closed."""
    free = arcs.candidates.free
    for flags in itertools.product([True, False], repeat=int(free.sum())):
        design = arcs.candidates.must_open.copy()
        design[free] = flags
        yield design
