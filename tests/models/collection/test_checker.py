import pytest

import milpwaste as mw
from milpwaste.core.plan import Flow, Opening, Plan
from tests.support import broken_rules, collection

INSTANCE = collection(
    "id,amount / A,10 / B,20 / C,5",
    "id,fixed_cost,capacity,minimum,unit_cost,status / N,100,30,,2,open / S,50,25,5,, / X,1,,,,closed / E,1,,,,",
    {"transport_cost": 0.5, "max_sites": 2},
    distances="from,N,S,X,E / A,1,4,1,1 / B,3,2,1,1 / C,6,,1,1",
)
GOOD = [("A", "N", 10), ("B", "S", 20), ("C", "N", 5)]


def plan(sites, flows):
    movements = (Flow("sources", source, "sites", site, "waste", amount) for source, site, amount in flows)
    return Plan.of((Opening("sites", site) for site in sites), movements)


def test_priced_by_hand():
    verdict = mw.check(INSTANCE, plan("NS", GOOD))
    assert verdict.feasible
    assert verdict.costs == {"fixed": 150, "transport": 0.5 * (10 * 1 + 20 * 2 + 5 * 6), "operating": 2 * 15}
    assert verdict.objective == 220
    assert verdict.plan.openings == (("sites", "N", None, 15, 30), ("sites", "S", None, 20, 25))


@pytest.mark.parametrize(
    ("rule", "sites", "flows"),
    [
        ("capacity", "NS", [("A", "S", 10), ("B", "S", 20), ("C", "N", 5)]),
        ("collected", "NS", GOOD[:2]),
        ("collected", "NS", [*GOOD[:2], ("C", "N", 6)]),
        ("not_open", "N", GOOD),
        ("route", "NS", [*GOOD[:2], ("C", "S", 5)]),
        ("single_source", "NS", [("A", "N", 6), ("A", "S", 4), *GOOD[1:]]),
        ("status", "E", [("A", "E", 10), ("B", "E", 20), ("C", "E", 5)]),
        ("status", "NX", [("A", "X", 10), ("B", "X", 20), ("C", "X", 5)]),
        ("max_sites", "NSE", GOOD),
        ("unknown", "NSZ", GOOD),
        ("unknown", "NS", [*GOOD, ("Z", "N", 1)]),
        ("amount", "NS", [*GOOD, ("A", "S", -1)]),
        ("amount", "NS", [*GOOD, ("A", "S", float("nan"))]),
    ],
)
def test_each_rule_is_named_alone(rule, sites, flows):
    assert broken_rules(INSTANCE, plan(sites, flows)) == {rule}


def test_a_minimum_is_named_with_its_numbers():
    small = collection("id,x,y,amount / A,0,0,4", "id,x,y,fixed_cost,minimum / S,0,0,1,5")
    (violation,) = mw.check(small, plan("S", [("A", "S", 4)])).violations
    assert (violation.rule, violation.actual, violation.limit) == ("minimum", 4, 5)
    assert violation.message == "S (sites) receives 4, 1 under its minimum of 5."


def test_a_plan_is_rebuilt_from_its_tables():
    checked = mw.check(INSTANCE, plan("NS", GOOD)).plan
    assert Plan.from_tables(checked.opened, checked.flows) == checked
