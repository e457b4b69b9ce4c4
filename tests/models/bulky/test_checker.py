import pytest

import milpwaste as mw
from milpwaste.core.plan import Flow, Opening, Plan
from tests.models.bulky.tiny import by_hand
from tests.support import broken_rules

OPENED = [
    Opening("sites", "S"),
    Opening("sites", "T"),
    Opening("options", "S", "repair"),
    Opening("options", "T", "repair"),
]
WET = [("B", "T", 6, "wet"), ("A", "S", 8, "wet")]
DRY = [("A", "S", 4, "dry"), ("B", "T", 6, "dry")]
LEVELS = {"levels": "id,probability / low,0.5 / high,0.4", "quantities": "level,procedure,amount / low,repair,1"}


def plan(intake=(*DRY, *WET), opened=OPENED, outlet="Near", metal=0.5):
    flows = [Flow("points", point, "sites", site, "repair", amount, when) for point, site, amount, when in intake]
    flows += [
        Flow("sites", site, "outlets", outlet if site == "S" else "Near", "metal", metal * amount, when)
        for _, site, amount, when in intake
    ]
    return Plan.of(opened, flows)


def test_a_plan_priced_by_hand():
    verdict = mw.check(by_hand(), plan())
    assert verdict.feasible
    # The mean load is 6 at each site. A tonne travels 1, and its half tonne of metal 2 from S and 1 from T.
    assert verdict.costs == {"fixed": 160, "transport": 2 * (6 * 2 + 6 * 1.5), "operating": 6 * 3 + 6 * 5}
    assert [row.load for row in verdict.plan.openings] == [6, 6, 6, 6]


def test_penalties_are_by_the_unit_and_averaged():
    lopsided = plan([("A", "S", 4, "dry"), ("B", "S", 6, "dry"), ("A", "T", 8, "wet"), ("B", "T", 6, "wet")])
    verdict = mw.check(by_hand({"overflow_penalty": 100, "shortfall_penalty": 7}), lopsided)
    assert verdict.feasible
    assert verdict.costs["penalty"] == (2 * 100 + 2 * 7) / 2


def test_a_huge_penalty_does_not_price_rounding():
    instance = by_hand(
        {"overflow_penalty": 1e15},
        options="site,procedure,fixed_cost,capacity / S,repair,0,0.3",
        scenarios="scenario,point,procedure,amount / x,A,repair,0.1 / x,B,repair,0.2",
    )
    verdict = mw.check(instance, plan([("A", "S", 0.1, "x"), ("B", "S", 0.2, "x")], OPENED[::2]))
    assert verdict.feasible
    assert "penalty" not in verdict.costs


@pytest.mark.parametrize(
    ("rule", "broken"),
    [
        ("collected", plan([DRY[0], *WET])),
        ("single_source", plan([("A", "S", 3, "dry"), ("A", "T", 1, "dry"), DRY[1], *WET])),
        ("capacity", plan([DRY[0], ("B", "S", 6, "dry"), *WET])),
        ("minimum", plan([("A", "T", 4, "dry"), DRY[1], *WET])),
        ("not_open", plan(opened=OPENED[:3])),
        ("site_not_open", plan(opened=OPENED[1:])),
        ("products", plan(metal=0.4)),
        ("outlet", plan(outlet="Pit")),
        ("unknown", plan([*DRY, *WET, ("A", "S", 1, "flood")])),
    ],
)
def test_each_rule_is_named_alone(rule, broken):
    assert broken_rules(by_hand(), broken) == {rule}


def test_status_and_routes():
    assert broken_rules(mw.change(by_hand(), close="T:repair"), plan()) == {"status"}
    assert broken_rules(by_hand({"max_distance": 5}), plan(outlet="Far")) == {"route"}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"yields": "procedure,product,share / repair,metal,0.7 / repair,ash,0.4"},
            "column share: the shares of repair",
        ),
        (
            {"scenarios": "scenario,point,procedure,amount / x,A,repiar,1"},
            "column procedure: 'repiar' is not in options",
        ),
        ({"scenarios": "scenario,point,procedure,amount / x,Z,repair,1"}, "column point"),
        ({"scenarios": None}, "Found: none of them"),
        (LEVELS, "Found: scenarios and levels and quantities"),
        ({"scenarios": None, **LEVELS}, "sum to 0.9, not 1"),
    ],
)
def test_bad_data_is_refused(tables, words):
    with pytest.raises(mw.InputError, match=words):
        by_hand(**tables)


def test_an_outlet_for_a_misspelt_product_is_warned_of():
    instance = by_hand(outlets="id,product / Near,metall / Far,metal / Pit,ash")
    assert ["'metall' is not in yields" in warning for warning in mw.change(instance, open="S").warnings] == [True]
