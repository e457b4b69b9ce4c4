"""Each rule, broken once."""

import pytest

import milpwaste as mw
from milpwaste.core.plan import Flow, Opening, Plan
from tests.models.network.test_by_hand import network, sizes
from tests.support import broken_rules

PERIODS = "id / a / b / c"
BOTH_SITES = "site,technology / *,tip"
CHAIN = {
    "processes": "technology,material / burn,waste / tip,ash / burn,ash",
    "outputs": "technology,material,output,share / burn,waste,ash,0.2",
    "plants": "site,technology / *,burn / P,tip",
}


def opened(site="P", technology="tip", size=None, period=None):
    return Opening("plants", site, technology, size=size, period=period)


def sent(amount=10, site="P", technology="tip", period=None, material="waste"):
    return Flow("sources", "A", "sites", site, material, amount, None, technology, period)


def ash(amount, site="P", technology="tip"):
    return Flow("sites", "P", "sites", site, "ash", amount, None, technology, None, "burn")


def over_time(*names):
    """The size that takes all the waste in each period."""
    return [
        row for size, period in zip(names, "abc") for row in (opened(size=size, period=period), sent(period=period))
    ]


ALL_TO_P = [opened(), sent()]
BURNT = [opened(technology="burn"), opened(), sent(technology="burn")]
BREACHES = [
    ("collected", {}, [opened(), sent(9)]),
    ("collected", {}, [opened(), sent(11)]),
    ("outputs_sent", CHAIN, [*BURNT, ash(1.9)]),
    ("outputs_sent", CHAIN, [*BURNT, ash(2.1)]),
    ("route", CHAIN, [*BURNT, opened("Q", "burn"), ash(2, "Q", "burn")]),
    ("route", {"hauls": "site,allowed / P,no"}, ALL_TO_P),
    ("route", {"hauls": "to,max_distance / tip,0.9"}, ALL_TO_P),
    ("route", {"distances": "from,to,distance / A,Q,1"}, ALL_TO_P),
    ("accepts", CHAIN, ALL_TO_P),
    ("not_open", {}, [sent()]),
    ("capacity", {"plants": "site,technology,capacity / P,tip,9.9"}, ALL_TO_P),
    ("minimum", {"plants": "site,technology,minimum / *,tip,1"}, [*ALL_TO_P, opened("Q")]),
    ("status", {"plants": "site,technology,status / P,tip,closed"}, ALL_TO_P),
    ("status", {"plants": "site,technology,status / *,tip,open"}, ALL_TO_P),
    ("one_size", {"plants": sizes("status", "x,", "y,")}, [opened(size="x"), opened(size="y"), sent()]),
    ("periods", {"periods": PERIODS, "plants": sizes("last_period", "x,b")}, over_time(*"xxx")),
    ("one_run", {"periods": PERIODS, "plants": sizes("status", "x,", "y,")}, over_time(*"xyx")),
    ("one_run", {"periods": PERIODS, "plants": sizes("status", "x,", "y,existing")}, over_time(*"xyy")),
    ("extends", {"periods": PERIODS, "plants": sizes("extends", "x,", "y,", "z,x")}, over_time(*"xyz")),
    ("extends", {"periods": PERIODS, "plants": sizes("extends", "x,", "y,x")}, over_time(*"yyy")),
    ("one_total", {"periods": PERIODS, "plants": sizes("total_capacity", "x,99", "y,99")}, over_time(*"xyy")),
    ("total_capacity", {"periods": PERIODS, "plants": sizes("total_capacity", "x,29")}, over_time(*"xxx")),
    (
        "total_capacity",
        {"periods": PERIODS, "plants": sizes("total_capacity,extends", "x,20,", "y,9,x")},
        over_time(*"xxy"),
    ),
    (
        "single_source",
        {"settings": {"single_source": "yes"}, "plants": BOTH_SITES},
        [opened(), opened("Q"), sent(4), sent(6, "Q")],
    ),
    ("max_emissions", {"settings": {"transport_emissions": 1, "max_emissions": 9}}, ALL_TO_P),
    ("target", {"targets": "measure,minimum / plants,2"}, ALL_TO_P),
    ("target", {"targets": "measure,minimum / investment,1"}, ALL_TO_P),
    ("target", {"targets": "measure,technology,maximum / amount,tip,9"}, ALL_TO_P),
    ("target", {"targets": "measure,technology,maximum / share,tip,0.9"}, ALL_TO_P),
    ("target", {"targets": "measure,maximum / emissions,-1"}, ALL_TO_P),
    ("amount", {}, [*ALL_TO_P, sent(-1)]),
    ("unknown", {}, [*ALL_TO_P, opened("Q")]),
    ("unknown", {}, [*ALL_TO_P, opened(period="2050")]),
    ("unknown", {}, [*ALL_TO_P, sent(site="Nowhere")]),
    ("unknown", {}, [*ALL_TO_P, sent(period="2050")]),
]


def plan_of(rows):
    return Plan.of(*([row for row in rows if isinstance(row, kind)] for kind in (Opening, Flow)))


@pytest.mark.parametrize(("rule", "tables", "rows"), BREACHES, ids=[case[0] for case in BREACHES])
def test_a_broken_rule_is_named(rule, tables, rows):
    assert broken_rules(network(**tables), plan_of(rows)) == {rule}


def test_a_plan_that_keeps_the_rules_is_priced():
    verdict = mw.check(network(**CHAIN), plan_of([*BURNT, ash(2)]))
    assert (verdict.feasible, verdict.objective) == (True, 10)


def test_a_missed_target_is_told_with_its_numbers_and_its_row():
    instance = network(periods=PERIODS, targets="measure,technology,period,maximum / share,tip,b,0.9")
    (violation,) = mw.check(instance, plan_of(over_time(None, None, None))).violations
    assert violation.message.startswith("The share of all waste that goes to tip in b is 1, but must be at most 0.9 (")
