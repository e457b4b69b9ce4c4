"""Tiny disaster instances with every option, and their optima by enumeration."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

from hypothesis import strategies as st

import milpwaste as mw

ROUNDING = 1e-12


def tiny_tables(seed):
    pick = random.Random(seed).choice

    def status():
        return pick([None] * 14 + ["open", "open", "closed"])

    def facility(size):
        return {
            "fixed_cost": pick(range(40)),
            "capacity": pick([None, None, size, 0.7 * size, 0.45 * size]),
            "minimum": pick([None] * 5 + [0.3 * size]),
            "unit_cost": pick([None, 1, 2.5, 6]),
            "status": status(),
        }

    def outputs():
        return dict(zip(("landfill_share", "sale_share"), pick([(0.7, 0.3), (0.25, 0.5), (0.5, 0), (0, 0.8)])))

    shares = pick([[0.4], [0.5], [0.25, 0.3], [0.3, 0.7], [0, 0.5], []])
    technologies = [{"id": f"T{n}", "share": share, **outputs()} for n, share in enumerate(shares)]
    technologies.append({"id": "sorting", "share": None, **outputs()})
    options = [
        {"site": site, "technology": row["id"], **facility(16 * (row["share"] or 1))}
        for site in ("P1", "P2")
        for row in technologies
    ]
    tables = {
        "zones": [{"id": f"Z{n}", "amount": pick([3, 5, 2, 7, 4.5, 0])} for n in range(3)],
        "collection_sites": [{"id": name, **facility(12)} for name in ("C1", "C2")],
        "processing_sites": [{"id": name, "fixed_cost": pick(range(30)), "status": status()} for name in ("P1", "P2")],
        "technologies": technologies,
        "processing_options": options[pick([0, 0, 0, 1]) :],
        "landfills": [{"id": name, **facility(6)} for name in ("L1", "L2")],
        "markets": [{"id": name, "price": pick([0, 4, 9, 40])} for name in ("M1", "M2")],
    }
    names = [row["id"] for name, table in tables.items() for row in table if "id" in row and name != "technologies"]
    tables["distances"] = [
        {"from": a, "to": b, "distance": pick([*range(10), None])}
        for a, b in itertools.product(names, names)
        if a[0] + b[0] in ("ZC", "ZP", "CP", "CL", "CM", "PL", "PM")
    ]
    tables["settings"] = {
        "model": "disaster",
        "transport_cost": pick([1, 0.5]),
        "transport_penalty": pick([0, 0.2]),
        "operating_penalty": pick([0, 0.5]),
        "separation": pick(["mixed", "mixed", "on_site", "off_site"]),
        **{f"max_{tier}": pick([None, None, 1]) for tier in ("collection_sites", "processing_sites", "landfills")},
    }
    return tables


class BruteForce:
    """Tries every destination of every zone and collection site. It reads the tables alone."""

    def __init__(self, tables):
        self.tables, self.settings = tables, tables["settings"]
        rate = self.settings["transport_cost"] * (1 + self.settings["transport_penalty"])
        self.haul = {
            (row["from"], row["to"]): math.inf if row["distance"] is None else rate * row["distance"]
            for row in tables["distances"]
        }
        *self.treatments, self.sorting = tables["technologies"]
        self.rest = round(1 - sum(row["share"] for row in self.treatments), 9)
        self.yards, self.plants, self.landfills = (
            [row["id"] for row in tables[name]] for name in ("collection_sites", "processing_sites", "landfills")
        )

    def optimum(self):
        zones = [zone for zone in self.tables["zones"] if zone["amount"]]
        sites = {"on_site": self.yards, "off_site": self.plants, "mixed": self.yards + self.plants}
        candidates = []
        for choice in itertools.product(sites[self.settings["separation"]], repeat=len(zones)):
            intake = Counter()
            for zone, site in zip(zones, choice):
                intake[site] += zone["amount"]
            cost = sum(zone["amount"] * self.haul[zone["id"], site] for zone, site in zip(zones, choice))
            cost += self.tier("collection_sites", intake)
            if cost < math.inf:
                candidates += [(cost + more, *residues) for more, *residues in self.onward(intake)]
        best = math.inf
        for cost, buried, residue in sorted(candidates, key=lambda candidate: candidate[0]):
            if cost < best:  # burying never pays
                best = min(best, cost + self.burial(buried, residue))
        return best

    def onward(self, intake):
        """The cost of each way on from the collection sites, with what is then in landfills and still to bury."""
        streams = []
        for site in self.yards:
            load = intake[site]
            streams += [(site, row["id"], load * row["share"], self.plants) for row in self.treatments]
            streams.append((site, None, load * self.rest * self.sorting["landfill_share"], self.landfills))
        streams = [stream for stream in streams if stream[2]]
        for ends in itertools.product(*(stream[3] for stream in streams)):
            loads = Counter()
            cost = sum(self.sale(site, intake[site] * self.rest * self.sorting["sale_share"]) for site in self.yards)
            for (site, technology, amount, _), end in zip(streams, ends):
                loads[(end, technology) if technology else end] += amount
                cost += amount * self.haul[site, end]
            residue = {}
            for site in self.plants:
                loads[site, "sorting"] = intake[site]
                handled = [(self.sorting, self.rest * intake[site])]
                for row in self.treatments:
                    loads[site, row["id"]] += row["share"] * intake[site]
                    handled.append((row, loads[site, row["id"]]))
                residue[site] = sum(row["landfill_share"] * load for row, load in handled)
                cost += self.sale(site, sum(row["sale_share"] * load for row, load in handled))
            yield cost + self.processing(loads), loads, residue

    def sale(self, site, amount):
        return amount and amount * min(self.haul[site, row["id"]] - row["price"] for row in self.tables["markets"])

    def unit_cost(self, row):
        return (row.get("unit_cost") or 0) * (1 + self.settings["operating_penalty"])

    def open_cost(self, row, load):
        fits = least(row) <= load <= most(row)
        return row["fixed_cost"] + self.unit_cost(row) * load if fits and row["status"] != "closed" else math.inf

    def tier(self, name, loads):
        opened = [row for row in self.tables[name] if loads[row["id"]] or row["status"] == "open"]
        too_many = len(opened) > (self.settings[f"max_{name}"] or math.inf)
        return math.inf if too_many else sum(self.open_cost(row, loads[row["id"]]) for row in opened)

    def processing(self, loads):
        options = {(row["site"], row["technology"]): row for row in self.tables["processing_options"]}
        needed = {key for key, load in loads.items() if load and isinstance(key, tuple)}
        needed |= {key for key, row in options.items() if row["status"] == "open"}
        if not needed <= set(options):
            return math.inf
        sites = self.tier("processing_sites", Counter(site for site, _ in needed))
        return sites + sum(self.open_cost(options[key], loads[key]) for key in needed)

    def burial(self, buried, residue):
        best, landfills = math.inf, self.tables["landfills"]
        for flags in itertools.product([False, True], repeat=len(landfills)):
            opened = list(itertools.compress(landfills, flags))
            if len(opened) > (self.settings["max_landfills"] or math.inf):
                continue
            if any(row["status"] == ("closed" if flag else "open") for row, flag in zip(landfills, flags)):
                continue
            if any(buried[row["id"]] > (most(row) if flag else 0) for row, flag in zip(landfills, flags)):
                continue
            cost = sum(row["fixed_cost"] + self.unit_cost(row) * buried[row["id"]] for row in opened)
            if cost < best:
                rates = {
                    (site, row["id"]): self.haul[site, row["id"]] + self.unit_cost(row)
                    for site in residue
                    for row in opened
                }
                limits = {row["id"]: (least(row) - buried[row["id"]], most(row) - buried[row["id"]]) for row in opened}
                best = min(best, cost + cheapest_transport(residue, limits, rates))
        return best


def least(row):
    return (row.get("minimum") or 0) * (1 - ROUNDING)


def most(row):
    return (row.get("capacity") or math.inf) * (1 + ROUNDING)


def cheapest_transport(supply, limits, rates):
    """By successive shortest paths, in fractions. A huge reward fills each destination's lower limit first."""
    total, reward = sum(map(Fraction, supply.values())), 10**30
    needs = {end: Fraction(max(low, 0)) for end, (low, _) in limits.items()}
    arcs = [("source", site, amount, 0) for site, amount in supply.items()]
    arcs += [(*route, total, rate) for route, rate in rates.items() if rate < math.inf]
    for end, (_, high) in limits.items():
        arcs += [
            (end, "sink", needs[end], -reward),
            (end, "sink", max(Fraction(min(high, 2 * total)) - needs[end], 0), 0),
        ]
    # Each arc is followed by its reverse.
    room = [Fraction(amount) for arc in arcs for amount in (arc[2], 0)]
    arcs = [arc for a, b, _, rate in arcs for arc in ((a, b, Fraction(rate)), (b, a, -Fraction(rate)))]
    cost = reward * sum(needs.values())
    while total:
        paths = {"source": (0, [])}
        for _ in range(len(supply) + len(limits) + 1):
            for at, (a, b, rate) in enumerate(arcs):
                if room[at] and a in paths and (b not in paths or paths[a][0] + rate < paths[b][0]):
                    paths[b] = paths[a][0] + rate, [*paths[a][1], at]
        if "sink" not in paths:
            return math.inf
        rate, path = paths["sink"]
        amount = min(room[at] for at in path)
        for at in path:
            room[at] -= amount
            room[at ^ 1] += amount
        total, cost = total - amount, cost + amount * rate
    return math.inf if any(room[at] for at, arc in enumerate(arcs) if arc[2] == -reward) else float(cost)


def tiny_cases():
    """Pairs of an instance and its optimum."""
    tables = st.integers(0, 10**6).map(tiny_tables)
    return tables.map(lambda drawn: (mw.from_tables(drawn), BruteForce(drawn).optimum()))
