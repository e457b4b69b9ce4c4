"""Penalties that are charged once. The tests against enumeration in the other files draw this setting too."""

import pytest

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.bulky.bounds.tree import DesignTree
from tests.models.bulky.test_lopsided import two_sites
from tests.models.bulky.test_sampling import QUICK, study, true_optimum
from tests.models.bulky.tiny import by_hand
from tests.support import assert_optimal

PLAIN = {"values": "no"}


@pytest.mark.parametrize("method", ["auto", "milp", "search", "harmony", "ga"])
@pytest.mark.parametrize(("per", "penalty"), [("violation", (100 + 7) / 2), ("unit", (3 * 100 + 2 * 7) / 2)])
def test_the_cost_by_hand(method, per, penalty):
    """The one site gets 10 when it is dry, which is 2 too few, and 16 when it is wet, which is 3 too many."""
    instance = by_hand(
        {"transport_cost": 0, "overflow_penalty": 100, "shortfall_penalty": 7, "penalty_per": per},
        options="site,procedure,fixed_cost,minimum,capacity,unit_cost / S,repair,20,12,13,3",
        scenarios="scenario,point,procedure,amount / dry,A,repair,10 / wet,A,repair,10 / wet,B,repair,6",
    )
    result = mw.solve(instance, method=method, params=PLAIN)
    assert result.costs["penalty"] == penalty
    assert result.objective == 120 + 13 * 3 + penalty


@pytest.mark.parametrize("method", ["auto", "milp", "search"])
@pytest.mark.parametrize(
    ("far", "penalty", "cost"),
    [({}, 100, 20 + 2 + 6 * 3), ({}, 11, 20 + 8 + 11), ({"capacity": 2}, 100, 20 + 8 + 100)],
    ids=["three points move to save one penalty", "the penalty is cheaper", "one site takes all that is too much"],
)
def test_a_limit_is_kept_or_given_up_whole(method, far, penalty, cost):
    tables = two_sites([2] * 4, [(1, 3)] * 4, {"capacity": 2}, far, overflow_penalty=penalty, penalty_per="violation")
    assert mw.solve(mw.from_tables(tables), method=method, gap=0, params=PLAIN).objective == cost


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("penalties", [{}, {"overflow_penalty": 3e5, "shortfall_penalty": 2e5}])
def test_the_tree_agrees_with_the_milp(seed, penalties):
    drawn = mw.generate("bulky", size=12, sites=4, scenarios=2, penalty_per="violation", seed=seed)
    tables = {
        name: [dict(zip(t.cells, row)) for row in zip(*t.cells.values())] for name, t in drawn.data.tables.items()
    }
    for row in tables["options"]:
        row |= {"capacity": row["capacity"] / 8, "minimum": row["minimum"] / 2, "fixed_cost": row["fixed_cost"] / 20}
    instance = mw.from_tables({"settings": {**drawn.data.settings, **penalties}, **tables})
    assert instance.charges_once
    tree = DesignTree.of(instance)
    tree.grow(Run(instance, Options()), 0.0)
    assert tree.bound == pytest.approx(tree.cost, rel=1e-7)
    result = mw.solve(instance, method="milp", warm_start="search", gap=0, params=PLAIN)
    assert result.warm_start.accepted
    assert_optimal(result, tree.cost)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_sampling_brackets_the_true_optimum(method):
    levels = [(0, 0.3), (3, 0.4), (6, 0.3)]
    tables = study(levels, capacity=7, penalty=30)
    by_unit = true_optimum(tables, levels)
    tables["settings"]["penalty_per"] = "violation"
    params = QUICK | PLAIN | {"samples": 6, "scenarios": 30, "evaluation": 5000, "confidence": 0.999}
    statistics = mw.solve(mw.from_tables(tables), method=method, params=params).details["sampling"]
    assert statistics["lower"]["low"] <= true_optimum(tables, levels) <= statistics["upper"]["high"] < by_unit
    assert statistics["upper"]["low"] <= true_optimum(tables, levels)


def test_another_word_is_refused():
    with pytest.raises(mw.InputError, match="violation"):
        by_hand({"penalty_per": "tonne"})
