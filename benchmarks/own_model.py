"""A user's own constraint on a large instance: a variable counts the open facilities of a district, and is capped."""

import math

import pyomo.environ as pyo
from common import arguments, chosen_models, print_header, print_row, warm_up

import milpwaste as mw
from milpwaste.solving.own_model.exchange import formulation_of

RECIPES = {
    "collection": [{"size": 300, "capacity": kind} for kind in ("medium", "tight", "loose")],
    "municipal": [{"size": 8}],
    "disaster": [{"size": 15}],
    "demolition": [{"size": 3}],
    "bulky": [{"size": 100}],
}
KEPT_SHARE = 0.7
"""The cap, as a share of what a plan without it opens in the district."""


def with_cap(instance: mw.Instance) -> pyo.ConcreteModel:
    """The district is the western half of the tier that has the most facilities open."""
    free = mw.solve(instance, method="search", time_limit=8)
    openings = [site[:3] for site in free.plan.openings]
    model = mw.formulate(instance)
    facilities = [each for each in formulation_of(instance).facility_terms(instance, model) if each.key]
    tiers = [each.table for each in facilities if each.key in openings]
    tier = max(tiers, key=tiers.count)
    east = {place.id: place.x for place in free.places if tier in (place.table, place.opened_in)}
    middle = sorted(east.values())[len(east) // 2]
    district = [each for each in facilities if each.table == tier and east[each.key[1]] < middle]
    model.in_district = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.counted = pyo.Constraint(expr=model.in_district == sum(each.is_open for each in district))
    model.cap = pyo.Constraint(
        expr=model.in_district <= math.floor(KEPT_SHARE * sum(e.key in openings for e in district))
    )
    return model


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--only", default="", help="a part of the instances' names")
    options = parser.parse_args()
    warm_up()
    print_header("Instance", "First plan (s)", "Back after (s)", "Plan", "Proven gap", "Bound by")
    for name in chosen_models(options):
        for instance in (mw.generate(name, seed=options.seed, **recipe) for recipe in RECIPES[name]):
            if options.only in instance.name:
                result = mw.solve(instance, model=with_cap(instance), time_limit=options.time_limit)
                first = next(
                    (f"{point.seconds:.1f}" for point in result.history if point.objective is not None), "none"
                )
                gap = "" if result.gap_percent is None else f"{result.gap_percent:.2f}%"
                print_row(
                    instance.name,
                    first,
                    f"{result.seconds:.0f}",
                    f"{result.objective or 0:,.0f}",
                    gap,
                    result.bound_by or "",
                )


if __name__ == "__main__":
    main()
