"""The optimum of a tiny network, from its tables as typed: every schedule is tried, and its flows are a linear program.

Nothing here comes from the package, not even the reading of `*`, of periods or of blanks.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy.optimize import linprog

STRICT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def brute_force(tables):
    """Infinite if there is no plan. Rows are dictionaries without their blank cells, and distances are listed."""
    study = Study(tables)
    families = defaultdict(list)
    for key in study.plants:
        families[key[:2]].append(key)
    choices = itertools.product(*(study.schedules(keys) for keys in families.values()))
    schedules = ({key: run for part in choice for key, run in part.items()} for choice in choices)
    return min((study.cost(each) for each in schedules if study.keeps_plant_targets(each)), default=math.inf)


class Study:
    def __init__(self, tables):
        self.tables, self.settings = defaultdict(list, tables), tables["settings"]
        self.periods = self.tables["periods"] or [{"id": None}]
        self.scenarios = self.tables["scenarios"] or [{"id": None, "probability": 1}]
        self.names = [period["id"] for period in self.periods]
        self.years = [period.get("years", 1) for period in self.periods]
        self.sites = [site["id"] for site in tables["sites"]]
        self.distance = {(row["from"], row["to"]): row.get("distance") for row in tables["distances"]}
        self.plants = {
            (site, row["technology"], row.get("size")): row
            for row in sorted(tables["plants"], key=lambda row: row["site"] != "*")
            for site in self.sites
            if row["site"] in ("*", site)
        }
        self.targets = [
            {**row, "site": site, "at": at}
            for row in self.tables["targets"]
            for site in (self.sites if row.get("site") == "*" else [row.get("site")])
            for at, name in enumerate(self.names)
            if row.get("period", name) == name
        ]

    def window(self, key):
        first, last = self.plants[key].get("first_period"), self.plants[key].get("last_period")
        return range(self.names.index(first or self.names[0]), self.names.index(last or self.names[-1]) + 1)

    def runs(self, key):
        window, status = self.window(key), self.plants[key].get("status")
        every = [range(first, last + 1) for first in window for last in window if first <= last]
        from_start = [run for run in every if run[0] == window[0]]
        return {"closed": [()], "open": [window], "existing": [(), *from_start], None: [(), *every]}[status]

    def base(self, key):
        return (*key[:2], self.plants[key]["extends"]) if "extends" in self.plants[key] else None

    def is_built(self, key):
        return self.plants[key].get("status") != "existing"

    def schedules(self, keys):
        """Of the sizes of one technology at one site."""
        for runs in itertools.product(*map(self.runs, keys)):
            used = {key: run for key, run in zip(keys, runs) if run}
            periods = [at for run in runs for at in run]
            limited = [key for key in used if "total_capacity" in self.plants[key] and not self.base(key)]
            if len(periods) == len(set(periods)) and len(limited) <= 1 and all(self.grows(key, used) for key in used):
                yield used

    def grows(self, key, used):
        base, start = self.base(key), used[key][0]
        if base is None or not self.is_built(key):
            return True
        return start - 1 in used.get(base, ()) or (not self.is_built(base) and start == self.window(base)[0])

    def keeps_plant_targets(self, schedule):
        for target in (each for each in self.targets if each["measure"] in ("plants", "investment")):
            counted = [key for key, run in schedule.items() if target["at"] in run and covers(target, *key[:2])]
            built = [key for key in counted if schedule[key][0] == target["at"] and self.is_built(key)]
            invested = sum(self.plants[key].get("build_cost", 0) for key in built)
            value = len(counted) if target["measure"] == "plants" else invested
            if not target.get("minimum", -math.inf) <= value <= target.get("maximum", math.inf):
                return False
        return True

    def discounted(self, first, count):
        return sum((1 + self.settings.get("discount_rate", 0)) ** -year for year in range(first, first + count))

    def weight(self, at):
        return self.discounted(sum(self.years[:at]), self.years[at])

    def cost(self, schedule):
        cost = 0
        for key, run in schedule.items():
            plant, start = self.plants[key], sum(self.years[: run[0]])
            cost += plant.get("fixed_cost", 0) * sum(map(self.weight, run))
            if self.is_built(key):
                paid = plant.get("build_cost", 0) * self.discounted(start, 1)
                if payoff := plant.get("payoff_years"):
                    paid *= self.discounted(0, min(payoff, sum(self.years) - start)) / self.discounted(0, payoff)
                cost += paid
        return cost + Flows(self, schedule).least_cost()

    def amounts(self, period, scenario):
        """By source and material."""
        short = [{"source": row["id"], "material": "waste", **row} for row in self.tables["sources"] if "amount" in row]
        found = {}
        for row in sorted(short + self.tables["amounts"], key=lambda row: ("period" in row) + ("scenario" in row)):
            if (
                row.get("period", period["id"]) == period["id"]
                and row.get("scenario", scenario["id"]) == scenario["id"]
            ):
                growth = 1 if "period" in row else period.get("growth", 1)
                factor = 1 if "scenario" in row else scenario.get("factor", 1)
                found[row["source"], row["material"]] = row["amount"] * growth * factor
        return {key: amount for key, amount in found.items() if amount}

    def process(self, technology, material, at):
        rows = (
            row for row in self.tables["processes"] if (row["technology"], row["material"]) == (technology, material)
        )
        by_period = {row.get("period"): row for row in rows}
        return by_period.get(self.names[at], by_period.get(None))

    def haul(self, origin, sender, material, site, technology):
        """The cost and the emissions of a unit, or None."""
        terms = {
            "transport_cost": self.settings.get("transport_cost", 1),
            "emissions": self.settings.get("transport_emissions", 0),
            "max_distance": self.settings.get("max_distance", math.inf),
            "allowed": "yes",
        }
        source = origin if sender == "sources" else None
        names = {"from": sender, "to": technology, "material": material, "source": source, "site": site}
        for row in self.tables["hauls"]:
            if all(row.get(column, name) == name for column, name in names.items()):
                terms |= row
        distance = 0 if origin == site else self.distance.get((origin, site))
        if sender == technology or distance is None or distance > terms["max_distance"] or terms["allowed"] == "no":
            return None
        return distance * terms["transport_cost"], distance * terms["emissions"]


def covers(target, site, technology):
    return target["site"] in (None, site) and technology in target.get("technology", technology).split("+")


class Flows:
    """A column for each haul. A row is a dictionary of coefficients, with its least and its most."""

    def __init__(self, study, schedule):
        self.study, self.schedule = study, schedule
        self.costs, self.rows, self.undivided, self.emitted = [], [], [], {}
        for scenario in study.scenarios:
            taken = defaultdict(dict)
            for at in range(len(study.periods)):
                self.add_year(at, scenario, taken)
            for key in schedule:
                chain = [key]
                while base := study.base(chain[-1]):
                    chain.append(base)
                limit = sum(study.plants[each].get("total_capacity", math.inf) for each in chain)
                self.rows.append(({column: years for each in chain for column, years in taken[each].items()}, 0, limit))
        self.rows.append((self.emitted, -math.inf, study.settings.get("max_emissions", math.inf)))

    def add_year(self, at, scenario, taken):
        study, amounts = self.study, self.study.amounts(self.study.periods[at], scenario)
        price = study.periods[at].get("carbon_price", study.settings.get("carbon_price", 0))
        plants = [key for key, run in self.schedule.items() if at in run]
        outputs = study.tables["outputs"]
        senders = {(source, "sources", material): {} for source, material in amounts}
        senders |= {(*key[:2], row["output"]): {} for key in plants for row in outputs if row["technology"] == key[1]}
        arriving, emitting = {}, {}
        for (origin, sender, material), key in itertools.product(senders, plants):
            process, haul = study.process(key[1], material, at), study.haul(origin, sender, material, *key[:2])
            if process and haul:
                column, emissions = len(self.costs), haul[1] + process.get("emissions", 0)
                cost = haul[0] + process.get("unit_cost", 0) + study.plants[key].get("unit_cost", 0) + price * emissions
                self.costs.append(scenario["probability"] * study.weight(at) * cost)
                self.emitted[column] = scenario["probability"] * study.years[at] * emissions
                senders[origin, sender, material][column], taken[key][column] = 1, study.years[at]
                arriving[column], emitting[column] = (key, material), emissions
                for row in outputs:
                    if (row["technology"], row["material"]) == (key[1], material):
                        senders[*key[:2], row["output"]][column] = -row["share"]
        for (origin, sender, material), row in senders.items():
            due = amounts[origin, material] if sender == "sources" else 0
            self.rows.append((row, due, due))
            if due and study.settings.get("single_source"):
                self.undivided.append(list(row))
        for key in plants:
            load, plant = {column: 1 for column in arriving if arriving[column][0] == key}, study.plants[key]
            self.rows.append((load, plant.get("minimum", 0), plant.get("capacity", math.inf)))
        for target in (each for each in study.targets if each["at"] == at):
            self.add_target(target, arriving, emitting, sum(amounts.values()))

    def add_target(self, target, arriving, emitting, everything):
        least, most = target.get("minimum", -math.inf), target.get("maximum", math.inf)
        counted = {
            column: 1
            for column, (key, material) in arriving.items()
            if covers(target, *key[:2]) and target.get("material", material) == material
        }
        if target["measure"] == "emissions":
            self.rows.append((emitting, least, most))
        elif target["measure"] == "amount":
            self.rows.append((counted, least, most))
        elif target["measure"] == "share" and everything:
            self.rows.append((counted, least * everything, most * everything))

    def least_cost(self):
        if any(not row and not least <= 0 <= most for row, least, most in self.rows):
            return math.inf
        matrix = np.zeros((len(self.rows), len(self.costs) + 1))  # linprog needs a column, even where nothing flows
        for at, (row, _, _) in enumerate(self.rows):
            matrix[at, list(row)] = list(row.values())
        least, most = np.array([row[1:] for row in self.rows], dtype=float).T
        limits = np.r_[most, -least]
        return self.branch(np.r_[matrix, -matrix][np.isfinite(limits)], limits[np.isfinite(limits)], set(), math.inf)

    def branch(self, matrix, limits, banned, best):
        """With `single_source`, each plant in turn gets the whole of a source that is still split."""
        bounds = [(0, 0 if column in banned else None) for column in range(matrix.shape[1])]
        solved = linprog([*self.costs, 0], matrix, limits, bounds=bounds, options=STRICT)
        if solved.status not in (0, 2):  # lopsided numbers can be too much for those tolerances
            solved = linprog([*self.costs, 0], matrix, limits, bounds=bounds, options={"presolve": False})
        assert solved.status in (0, 2), solved.message
        if solved.status == 2 or solved.fun >= best:
            return best
        for columns in self.undivided:
            if (solved.x[columns] > 1e-10).sum() > 1:
                for kept in columns:
                    best = self.branch(matrix, limits, banned | set(columns) - {kept}, best)
                return best
        return solved.fun
