"""Optima worked out by hand, one sentence of the rules at a time."""

import math

import pytest

import milpwaste as mw
from tests.support import assert_settled, instance_of

TWO_PERIODS = "id,years / early,2 / late,3"
CHOICE = {
    "processes": "technology,material,unit_cost,emissions / tip,waste,1,2 / burn,waste,4,-1",
    "plants": "site,technology,fixed_cost,build_cost / P,tip,0,0 / Q,burn,5,20",
}
"""A unit costs 2 at the tip and 7 at the burner, with its haul."""


def network(settings=None, **tables):
    """A has 10 a year. P is 1 away from it, and Q is 3 away."""
    usual = {
        "sources": "id,x,y,amount / A,0,0,10",
        "sites": "id,x,y / P,1,0 / Q,3,0",
        "processes": "technology,material / tip,waste",
        "plants": "site,technology / P,tip",
    }
    return instance_of({"model": "network", **(settings or {})}, **usual | tables)


def sizes(columns, *rows):
    """Of a tip at P."""
    return " / ".join([f"site,technology,size,{columns}", *(f"P,tip,{row}" for row in rows)])


FILLING = "total_capacity,build_cost,extends,status"
CASES = {
    "an extension adds its total_capacity to what is left": (
        {"periods": TWO_PERIODS, "plants": sizes(FILLING, "old,25,0,,existing", "more,25,7,old,")},
        50 + 7,
    ),
    "an extension shares the sum of the size before it": (
        {"periods": TWO_PERIODS, "plants": sizes(FILLING, "old,25,0,,existing", "more,24,7,old,")},
        math.inf,
    ),
    "a size cannot use its extension's room before that is built": (
        {"periods": TWO_PERIODS, "plants": sizes(FILLING, "first,19,1,,", "more,100,7,first,")},
        math.inf,
    ),
    "an extension of an extension": (
        {"periods": "id / a / b / c", "plants": sizes(FILLING, "one,12,1,,", "two,9,20,one,", "three,9,300,two,")},
        30 + 321,
    ),
    "an extension in the place of an existing size": (
        {
            "plants": sizes(
                "capacity,fixed_cost,build_cost,extends,status", "old,5,100,999,,existing", "big,10,3,7,old,"
            )
        },
        10 + 3 + 7,
    ),
    "an extension of a new size waits a period": (
        {"plants": sizes("capacity,extends", "small,5,", "big,10,small")},
        math.inf,
    ),
    "only one size with a total of its own": (
        {"periods": TWO_PERIODS, "plants": sizes("total_capacity,build_cost", "a,20,1", "b,30,2", "c,50,9")},
        50 + 9,
    ),
    "one size at a time": ({"plants": sizes("capacity,fixed_cost", "a,5,1", "b,5,1", "c,10,9")}, 10 + 9),
    "one run, so it stays open through an empty period": (
        {"periods": "id,growth / a,1 / b,0 / c,1", "plants": sizes("fixed_cost", "a,4")},
        20 + 3 * 4,
    ),
    "an existing plant cannot start late": (
        {"periods": "id,growth / a,0 / b,1 / c,0", "plants": sizes("fixed_cost,build_cost,status", "a,4,99,existing")},
        10 + 2 * 4,
    ),
    "first and last period": (
        {"periods": TWO_PERIODS, "plants": sizes("fixed_cost,first_period,last_period", "a,1,,early", "b,5,late,")},
        50 + 2 * 1 + 3 * 5,
    ),
    "a minimum holds in every scenario": (
        {
            "scenarios": "id,probability,factor / low,0.25,0.4 / high,0.75,2",
            "plants": "site,technology,minimum / P,tip,5 / Q,tip,",
        },
        3 * (0.25 * 4 + 0.75 * 20),
    ),
    "discounting, with instalments cut off by the horizon": (
        {
            "settings": {"discount_rate": 1},  # years 0 to 4 are worth 1, 1/2, 1/4, 1/8 and 1/16
            "periods": "id,years,growth / early,2,0 / late,3,1",
            "plants": sizes("fixed_cost,build_cost,payoff_years", "a,6,150,4"),
        },
        (10 + 6 + 150 / (15 / 8)) * (7 / 16),
    ),
    "instalments go on after the plant closes": (
        {"periods": "id,years,growth / early,2,1 / late,3,0", "plants": sizes("build_cost,payoff_years", "a,100,10")},
        20 + 100 * 5 / 10,
    ),
    "instalments that end within the horizon are the whole cost": (
        {
            "settings": {"discount_rate": 1},
            "periods": "id,years / all,3",
            "plants": sizes("build_cost,payoff_years", "a,90,2"),
        },
        10 * 1.75 + 90,
    ),
    "the row of amounts with the fewest blanks holds, as typed": (
        {
            "periods": "id,growth / a,1 / b,2",
            "scenarios": "id,probability,factor / low,0.5,1 / high,0.5,3",
            "amounts": "source,material,amount,period,scenario / A,waste,7,b, / A,waste,100,a,high",
        },
        0.5 * (10 + 100) + 0.5 * (7 + 21),
    ),
    "a period's row of processes replaces the other whole": (
        {
            "settings": {"carbon_price": 1},
            "periods": TWO_PERIODS,
            "processes": "technology,material,unit_cost,emissions,period / tip,waste,9,,late / tip,waste,1,2,",
        },
        20 * (1 + 1 + 2) + 30 * (1 + 9),
    ),
    "a period's carbon price, even 0, overrules the setting": (
        {"settings": {"carbon_price": 5, "transport_emissions": 1}, "periods": "id,carbon_price / a,0 / b,"},
        20 + 50,
    ),
    "revenue and avoided emissions": (
        {
            "settings": {"carbon_price": 2},
            "processes": "technology,material,unit_cost,emissions / tip,waste,-4,-3",
            "plants": sizes("unit_cost", "a,-1"),
        },
        10 * (1 - 4 - 1 - 6),
    ),
    "hauls overrule max_distance": (
        {"settings": {"max_distance": 0.5}, "plants": "site,technology / *,tip", "hauls": "site,max_distance / Q,3"},
        30,
    ),
    "the last row that fills a column holds": (
        {"plants": "site,technology / *,tip", "hauls": "source,site,transport_cost,allowed / ,,5,no / A,,2, / ,Q,,yes"},
        10 * 3 * 2,
    ),
    "a named site replaces the * row whole": (
        {"plants": "site,technology,capacity,fixed_cost,unit_cost / P,tip,6,, / *,tip,100,7,1"},
        6 + 7 + 4 * (3 + 1),
    ),
    "a trailer is cheaper, a station's loss is gone, and within a site is free": (
        {
            "processes": "technology,material / station,waste / burn,waste / tip,ash",
            "outputs": "technology,material,output,share / station,waste,waste,1 / burn,waste,ash,0.2",
            "plants": "site,technology,unit_cost / P,station, / Q,burn, / Q,tip,3",
            "hauls": "from,transport_cost / station,0.25",
        },
        10 + 10 * 2 * 0.25 + 2 * 3,
    ),
    "single_source": (
        {"settings": {"single_source": "yes"}, "plants": "site,technology,capacity / P,tip,9 / Q,tip,"},
        30,
    ),
    "max_emissions is over all years, undiscounted": (
        {"settings": {"max_emissions": 28, "discount_rate": 1}, "periods": "id,years / all,2", **CHOICE},
        20 + 1.5 * (5 + 8 * 2 + 2 * 7),
    ),
    "max_emissions is for the scenarios' mean": (
        {"settings": {"max_emissions": 20}, "scenarios": "id,probability,factor / a,0.5,0.5 / b,0.5,1.5", **CHOICE},
        20,
    ),
    "a source with no haul": ({"hauls": "source,allowed / A,no"}, math.inf),
    "every plant closed": ({"plants": sizes("status", "a,closed")}, math.inf),
    "no waste": ({"sources": "id,x,y,amount / A,0,0,0", "plants": sizes("fixed_cost", "a,3")}, 0),
    "a cap below 0 where nothing emits": ({"settings": {"max_emissions": -1}}, math.inf),
}
TARGETS = {
    "plants,,,,2,": 20 + 25,
    "plants,tip,,,,0": 70 + 25,
    "plants,,,*,1,": 20 + 25,
    "plants,tip,,Q,1,": math.inf,
    "investment,,,,15,": 20 + 25,
    "investment,tip,,,1,": math.inf,
    "amount,burn,waste,,4,": 6 * 2 + 4 * 7 + 25,
    "amount,tip+burn,,*,,6": 6 * 2 + 4 * 7 + 25,
    "amount,burn,,P,1,": math.inf,
    "share,tip,,,,0.3": 3 * 2 + 7 * 7 + 25,
    "emissions,,,,,-4": 2 * 2 + 8 * 7 + 25,
    "emissions,,,,,-11": math.inf,
}
CASES |= {
    f"the target {row}": ({"targets": f"measure,technology,material,site,minimum,maximum / {row}", **CHOICE}, optimum)
    for row, optimum in TARGETS.items()
}
CASES |= {
    "a target in one period": (
        {"periods": TWO_PERIODS, "targets": "measure,technology,period,maximum / share,tip,late,0", **CHOICE},
        2 * 20 + 3 * (70 + 5) + 20,
    ),
    "investment is whole, and of that period alone": (
        {
            "periods": "id,growth / a,0 / b,1",
            "plants": sizes("fixed_cost,build_cost,payoff_years", "a,3,100,10"),
            "targets": "measure,period,maximum / investment,b,99",
        },
        10 + 2 * 3 + 20,
    ),
    "a share is of all materials": (
        {
            "amounts": "source,material,amount / A,glass,30",
            "processes": "technology,material / tip,waste / tip,glass",
            "plants": "site,technology / *,tip",
            "targets": "measure,technology,material,site,maximum / share,tip,waste,P,0.1",
        },
        30 + 4 + 6 * 3,
    ),
}


@pytest.mark.parametrize("method", ["milp", "auto"])
@pytest.mark.parametrize("name", CASES)
def test_optima_by_hand(name, method):
    tables, optimum = CASES[name]
    assert_settled(mw.solve(network(**tables), method=method, gap=0), optimum)


def test_the_parts_of_the_cost_and_the_emissions():
    settings = {"carbon_price": 3, "transport_emissions": 0.1, "discount_rate": 1}
    plants = "site,technology,fixed_cost,build_cost,unit_cost / Q,burn,5,20,2"
    result = mw.solve(network(settings, periods="id,years / all,2", **CHOICE | {"plants": plants}))
    parts = {"building": 20, "fixed": 7.5, "processing": 90, "transport": 45, "carbon": 1.5 * 3 * -7}
    assert result.costs == pytest.approx(parts)
    assert result.to_dict()["emissions"] == pytest.approx(-14)


def test_a_load_is_the_scenarios_mean_beside_its_peak():
    result = mw.solve(network(scenarios="id,probability,factor / low,0.75,1 / high,0.25,3"))
    assert [(row.load, row.peak_load) for row in result.plan.openings] == [(15, 30)]


def test_an_idle_plant_counts_and_gets_a_message(cli, tmp_path):
    instance = network(periods=TWO_PERIODS, targets="measure,period,minimum / plants,late,2", **CHOICE)
    result, message = mw.solve(instance), "This plant is open but receives nothing in late: burn at Q."
    assert result.objective == pytest.approx(5 * 20 + 3 * 5 + 20)
    assert message in result.messages
    mw.export(instance, tmp_path / "study.json")
    mw.export(result, tmp_path / "plan.json")
    assert message in cli("check", tmp_path / "study.json", tmp_path / "plan.json").out
    assert not mw.check(network(**CHOICE), mw.solve(network(**CHOICE))).notes
