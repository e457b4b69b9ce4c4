"""Small studies with no plan, and a way to settle one that asks nothing of the code under test."""

import random

import milpwaste as mw
from milpwaste.models.network.formulation import build
from milpwaste.solvers import run_solver
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.pyomo.compiled import compile_model
from tests.support import instance_of

CHAIN = {
    "sources": "id,x,y,amount / A,0,0,60 / B,10,0,40",
    "sites": "id,x,y / S,0,0 / T,30,0",
    "processes": "technology,material,emissions / burner,waste,0.5 / landfill,waste,1 / landfill,ash,0",
    "outputs": "technology,material,output,share / burner,waste,ash,0.2",
    "plants": "site,technology / S,burner / T,landfill",
}
PERIODS = "id,years,growth / 2030,5,1 / 2035,5,1.5"
SCENARIOS = "id,probability,factor / low,0.5,1 / high,0.5,2"


def chain(settings=None, **tables):
    """100 t a year go to the landfill, or to a burner that sends a fifth on as ash."""
    return instance_of({"model": "network", **(settings or {})}, **CHAIN | tables)


def has_plan(instance):
    compiled = compile_model(build(instance))
    return compiled is not None and run_solver("highs", Job(compiled.program, 60, gap=100)) is Termination.SOLVED


def random_study(seed):
    """Every kind of rule, each tight now and then."""
    rng = random.Random(seed)

    def maybe(chance, *values):
        return rng.choice(values) if rng.random() < chance else None

    def places(names):
        return [{"id": name, "x": rng.randint(0, 9), "y": rng.randint(0, 9)} for name in names]

    plants = [
        {"site": site, "technology": technology, "size": size, "build_cost": rng.randint(1, 9)}
        | {"capacity": (capacity := maybe(0.8, 8, 15, 30, 60)), "minimum": maybe(0.25, capacity or 50, 4)}
        | {"total_capacity": maybe(0.6 * (technology == "landfill"), 15, 40, 90)}
        | {"status": maybe(0.35, "closed", "existing", "open") if size == "a" else None}
        | rng.choice([{}] * 8 + [{"first_period": "p2"}, {"last_period": "p1"}])
        | {"extends": maybe(0.5 * (size == "b"), "a")}
        for site in "ST"
        for technology in ("station", "sorter", "burner", "landfill")
        for size in "ab"[: rng.randint(1, 2)]
    ]
    limits = {"plants": (0, 1, 3), "investment": (0, 5, 30), "amount": (2, 10, 40), "share": (0.1, 0.5, 0.9)}
    limits["emissions"] = (-3, 4, 25)
    targets = [
        {"measure": measure, "period": maybe(0.5, "p1", "p2")}
        | {rng.choice(["minimum", "maximum"]): rng.choice(limits[measure])}
        | {"technology": maybe(measure != "emissions", "landfill", "burner", "sorter+burner")}
        | {"site": maybe(0.3 * (measure != "emissions"), "S", "*")}
        for measure in rng.sample(sorted(limits), rng.randint(0, 2))
    ]
    accepted = ["station rest", "sorter mixed", "burner rest", "landfill rest", "landfill ash"]
    made = ["station rest rest 1", "sorter mixed rest 0.5", "burner rest ash 0.25"]
    settings = {
        "max_distance": maybe(0.3, 5, 7),
        "max_emissions": maybe(0.2, 0, 30),
        "single_source": maybe(0.3, "yes"),
    }
    tables = {
        "sources": places("ABC"),
        "sites": places("ST"),
        "periods": [{"id": "p1", "years": 1}, {"id": "p2", "years": 2, "growth": 1.5}],
        "scenarios": [{"id": "low", "probability": 0.75}, {"id": "high", "probability": 0.25, "factor": 1.2}],
        "amounts": [
            {"source": s, "material": m, "amount": rng.randint(0, 9)} for s in "ABC" for m in ("rest", "mixed")
        ],
        "processes": [
            dict(zip(("technology", "material"), each.split()), emissions=rng.choice([-0.5, 0, 0.3, 1]))
            for each in accepted
        ],
        "outputs": [dict(zip(("technology", "material", "output", "share"), each.split())) for each in made],
        "plants": plants,
        "hauls": [{"allowed": "no", "source": rng.choice("ABC"), "site": rng.choice("ST"), "to": maybe(0.7, "burner")}],
    }
    given = {name: value for name, value in settings.items() if value is not None}
    tables["settings"] = {"model": "network", "transport_emissions": 0.01, **given}
    return mw.from_tables(tables | ({"targets": targets} if targets else {}))
