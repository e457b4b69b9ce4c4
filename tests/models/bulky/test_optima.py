import math

import pytest
from hypothesis import given

import milpwaste as mw
from milpwaste.models.bulky.search.pricing import DesignPricer
from milpwaste.models.bulky.search.start import first_design
from tests.models.bulky.tiny import brute_force, by_hand, scenarios_of, tiny_cases
from tests.support import SHARED, assert_optimal, assert_settled, needs_shared, reference_optima

PLAIN = {"values": "no"}


@pytest.mark.parametrize("method", ["auto", "milp"])
@given(case=tiny_cases())
def test_agrees_with_brute_force(case, method):
    instance, optimum, tables = case
    result = mw.solve(instance, method=method, gap=0)
    assert_settled(result, optimum)
    if result.plan and result.details["values_proven"]:
        scenarios = scenarios_of(tables)
        foresight = sum(brute_force(tables, [amounts]) for amounts in scenarios) / len(scenarios)
        assert result.details["value_of_perfect_information"] == pytest.approx(
            optimum - foresight, abs=1e-5 * optimum + 1e-9
        )


@given(case=tiny_cases())
def test_the_kernel_agrees_with_the_checker(case):
    instance = case[0]
    if not any(instance.obstacles()):
        pricer = DesignPricer(instance)
        design = first_design(pricer.router)
        verdict = mw.check(instance, pricer.plan(design))
        assert pricer.cost(design) == pytest.approx(verdict.objective if verdict.feasible else math.inf)


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("path", "optimum"), reference_optima("bulky"))
def test_reference_optima(path, optimum, method):
    assert_optimal(mw.solve(mw.read(path), method=method, gap=0, time_limit=300, params=PLAIN), optimum)


def test_each_solver_takes_a_start_with_penalties(solver):
    instance = mw.change(mw.generate("bulky", size=6, sites=3, scenarios=3), settings={"overflow_penalty": 2500})
    result = mw.solve(instance, method="milp", warm_start="search", solver=solver, gap=0, params=PLAIN)
    assert result.costs["penalty"] > 0
    assert result.warm_start.accepted
    assert_optimal(mw.solve(instance, solver=solver, gap=0, params=PLAIN), result.objective)


@needs_shared
def test_the_largest_reference_has_a_good_plan_in_time():
    result = mw.solve(mw.read(SHARED / "reference" / "bulky-200"), time_limit=5)
    assert result.seconds < 7
    assert 386_904_301.95 <= result.objective < 386_904_301.96 * 1.01


def test_both_values_by_hand():
    """The quiet scenario alone takes the small site (12); the busy one, the large (50); the mean, the small."""
    instance = by_hand(
        {"transport_cost": 0, "overflow_penalty": 20},
        sites="id / S / T",
        options="site,procedure,fixed_cost,capacity,unit_cost / S,repair,10,6,1 / T,repair,40,,1",
        scenarios="scenario,point,procedure,amount / quiet,A,repair,2 / busy,A,repair,10",
    )
    result = mw.solve(instance, gap=0)
    assert_optimal(result, 46)
    assert result.details == {
        "value_of_stochastic_solution": pytest.approx(10 + 6 + 4 * 20 / 2 - 46),
        "value_of_perfect_information": pytest.approx(46 - (12 + 50) / 2),
        "values_proven": True,
    }


def in_units(mass, money):
    drawn = mw.change(mw.example("bulky"), settings={"overflow_penalty": 90, "shortfall_penalty": 30}).data
    factors = {"amount": mass, "capacity": mass, "minimum": mass, "fixed_cost": money, "unit_cost": money / mass}
    tables = {
        name: [
            {column: cell * factors[column] if column in factors else cell for column, cell in zip(table.cells, row)}
            for row in zip(*table.cells.values())
        ]
        for name, table in drawn.tables.items()
    }
    rates = {
        name: drawn.number(name) * money / mass for name in ("transport_cost", "overflow_penalty", "shortfall_penalty")
    }
    return mw.from_tables({"settings": {"model": "bulky", **rates}, **tables})


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("mass", "money"), [(1e6, 1), (1, 1e-6), (1e6, 1e-6)])
def test_the_plan_is_the_same_in_any_unit(mass, money, method):
    plain, scaled = (
        mw.solve(in_units(*units), method=method, gap=0, params=PLAIN) for units in ((1, 1), (mass, money))
    )
    assert_optimal(scaled, plain.objective * money)
    assert [row[:3] for row in scaled.plan.openings] == [row[:3] for row in plain.plan.openings]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"close": "T"}, "Scenario wet has 14 t for repair, but the sites can take 8 t: 6 t short"),
        ({"close": "T", "open": "T:repair"}, "T:repair must be installed, but the site T must stay closed"),
        ({"settings": {"max_distance": 1.5}}, "No route leads from A"),
    ],
)
def test_infeasible_instances_say_why(changes, words):
    result = mw.solve(mw.change(by_hand(), **changes), method="search")
    assert result.status == "infeasible"
    assert words in " ".join(result.messages)
