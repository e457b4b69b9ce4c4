"""Tiny networks that use every column, drawn from a seed: cell by cell, Hypothesis leans to those with no plan."""

import random

from tests.lopsided import NO_ROAD

TOWNS, SITES = ("A", "B", "C"), ("P", "Q")
ACCEPTS = {"sort": ("waste", "paper"), "burn": ("waste", "rest"), "tip": ("waste", "paper", "rest", "ash")}
MAKES = (("sort", "waste", "rest"), ("sort", "waste", "waste"), ("sort", "paper", "rest"), ("burn", "waste", "ash"),
         ("burn", "rest", "ash"))  # fmt: skip
HAIRS = (1, 1, 1 - 3e-7, 1 + 3e-7, 1 - 1e-5)


def network_tables(seed, lopsided=False):
    tables = Draw(seed, lopsided).tables()
    return {
        name: filled(table) if name == "settings" else [filled(row) for row in table]
        for name, table in tables.items()
        if table
    }


def filled(row):
    return {column: cell for column, cell in row.items() if cell is not None}


class Draw:
    def __init__(self, seed, lopsided):
        self.random, self.lopsided = random.Random(seed), lopsided
        self.periods = self.pick([], ["y1", "y2"], ["y1", "y2"], ["y1", "y2", "y3"])
        self.scenarios = self.pick([], [], ["low", "high"])
        self.amounts = {town: self.size(50) for town in TOWNS[: self.pick(1, 2, 3)]}

    def pick(self, *choices):
        return self.random.choice(choices)

    def maybe(self, chance, *choices):
        return self.pick(*choices) if choices and self.random.random() < chance else None

    def size(self, usual):
        """Lopsided numbers differ by five orders."""
        return self.random.randint(2, 20) * usual / 10 * (10 ** self.random.randint(-2, 3) if self.lopsided else 1)

    def signed(self, usual):
        return self.maybe(0.75, self.pick(1, 1, -1) * self.size(usual))

    def load(self):
        """Near what some of the sources give; within a hair of it, if lopsided."""
        some = sum(each for each in self.amounts.values() if self.pick(0, 1)) or sum(self.amounts.values())
        return some * self.pick(*(HAIRS if self.lopsided else (0.5, 1, 1, 1.5, 3)))

    def tables(self):
        plants, maybe = self.plants(), self.maybe
        self.technologies = [name for name in ACCEPTS if any(row["technology"] == name for row in plants)]
        odd_roads = (None, NO_ROAD) if self.lopsided else (None,)
        return {
            "settings": {
                "model": "network",
                "transport_cost": maybe(0.5, 0.1, 2),
                "transport_emissions": maybe(0.5, 0.01, 0.1),
                "max_distance": maybe(0.15, 15),
                "carbon_price": maybe(0.5, 3, 20),
                "discount_rate": maybe(0.6, 0.04, 0.3),
                "max_emissions": maybe(0.15, self.load(), 5 * self.load()),
                "single_source": maybe(0.3, True),
            },
            "sources": [{"id": town, "amount": amount} for town, amount in self.amounts.items()],
            "sites": [{"id": site} for site in SITES],
            "distances": [
                {"from": a, "to": b, "distance": self.pick(*range(20), *odd_roads)}
                for a in (*self.amounts, *SITES)
                for b in SITES
                if a != b
            ],
            "periods": [
                {"id": name, "years": maybe(0.7, 2, 5), "growth": maybe(0.6, 0.4, 2), "carbon_price": maybe(0.3, 0, 40)}
                for name in self.periods
            ],
            "scenarios": [
                {"id": name, "probability": probability, "factor": maybe(0.7, 0.5, 1.25)}
                for name, probability in zip(self.scenarios, (0.3, 0.7))
            ],
            "amounts": self.further_amounts(),
            "processes": self.processes(),
            "outputs": [
                {"technology": technology, "material": material, "output": output, "share": self.pick(0.1, 0.25, 0.5)}
                for technology, material, output in MAKES
                if self.pick(0, 1, 1)
            ],
            "plants": plants,
            "hauls": [self.haul() for _ in range(self.pick(0, 1, 2, 4))],
            "targets": [self.target() for _ in range(self.pick(0, 0, 1, 1, 2))],
        }

    def further_amounts(self):
        period, scenario = self.maybe(0.5, *self.periods), self.maybe(0.5, *self.scenarios)
        rows = [{"source": "A", "material": "paper", "amount": self.size(10)}] * self.pick(0, 1)
        if period or scenario:
            when = {"period": period, "scenario": scenario}
            rows.append({"source": "A", "material": "waste", "amount": self.pick(0, self.size(50)), **when})
        return rows

    def processes(self):
        return [
            {"technology": technology, "material": material, "period": period}
            | {"unit_cost": self.signed(10), "emissions": self.signed(0.5)}
            for technology, materials in ACCEPTS.items()
            for material in materials
            for period in dict.fromkeys((None, self.maybe(0.2, *self.periods)))
        ]

    def plants(self):
        """Few enough to try every schedule. A dear tip that is always open gives most draws a plan."""
        rows = []
        if self.pick(0, 1, 1, 1):
            rows.append({"site": "P", "technology": "tip", "status": "open", "unit_cost": self.size(60)})
        places = [("Q", "tip"), ("P", "sort"), ("P", "burn"), ("Q", "burn"), ("Q", "sort")]
        first, *others = places[:1] + self.random.sample(places[1:], 2 if len(self.periods) < 2 else 1)
        if rows:
            first, *others = self.random.sample([first, *others], len(others) + 1)
        rows += self.sizes(*first, self.pick(1, 2, 2, 3))
        rows += [row for place in others for row in self.sizes(*place, 1)]
        if len(self.periods) < 3 and self.pick(0, 0, 1):
            rows.append(self.plant("*", self.pick("sort", "burn"), "s0"))
        return rows

    def sizes(self, site, technology, count):
        rows = [self.plant(site, technology, f"s{n}") for n in range(count)]
        for n, row in enumerate(rows[1:]):
            row |= {"extends": self.maybe(0.7, "s0", f"s{n}"), "status": self.maybe(0.1, "closed", "existing")}
        return rows

    def plant(self, site, technology, size):
        maybe, capacity = self.maybe, self.maybe(0.6, self.load())
        first, last = sorted(self.random.choices(self.periods or [""], k=2))
        return {
            "site": site,
            "technology": technology,
            "size": size,
            "capacity": capacity,
            "minimum": maybe(0.2, min(self.load(), capacity or 1e9) * self.pick(0.3, 1)),
            "fixed_cost": maybe(0.8, self.size(100)),
            "unit_cost": maybe(0.4, self.signed(5)),
            "build_cost": maybe(0.7, self.size(400)),
            "payoff_years": maybe(0.4, 1, 3, 20),
            "total_capacity": maybe(0.4, self.load(), 2 * self.load()),
            "status": maybe(0.4, "existing", "existing", "existing", "open", "closed"),
            "first_period": maybe(0.25, first or None),
            "last_period": maybe(0.25, last or None),
        }

    def haul(self):
        maybe, source = self.maybe, self.maybe(0.25, *self.amounts)
        names = {
            "from": maybe(0.5, "sources", *(() if source else ("sort", "burn"))),
            "to": maybe(0.5, *ACCEPTS),
            "material": maybe(0.3, "waste"),
            "source": source,
            "site": maybe(0.3, *SITES),
        }
        allowed = self.pick("yes", "no") if len(filled(names)) > 1 else "yes"
        terms = [("transport_cost", self.size(1)), ("emissions", self.signed(0.1) or 0), ("allowed", allowed)]
        return names | dict(self.random.sample([*terms, ("max_distance", self.pick(10, 100))], self.pick(1, 2)))

    def target(self):
        measure, maybe = self.pick("plants", "investment", "amount", "share", "emissions"), self.maybe
        limit = {
            "plants": self.pick(1, 1, 2),
            "investment": self.size(300) + 1e-3,
            "amount": self.load() / 2,
            "share": self.pick(0.1, 0.4, 0.7),
            "emissions": self.load() * self.pick(-0.1, 0.3, 1),
        }[measure]
        row = {"measure": measure, "period": maybe(0.6, *self.periods), self.pick("minimum", "maximum"): limit}
        if measure == "emissions":
            return row
        row |= {"technology": self.pick(*self.technologies, "sort+burn"), "site": maybe(0.3, "*", *SITES)}
        if measure in ("amount", "share"):
            return row | {"material": maybe(0.4, "waste")}
        return row | {"technology": maybe(0.6, row["technology"])}
