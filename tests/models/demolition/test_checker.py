import pytest

import milpwaste as mw
from milpwaste.core.plan import Flow, Opening
from tests.models.demolition.tiny import TABLES, by_hand
from tests.support import broken_rules

PROJECTS = "id,demand_low,demand_mean,demand_high,demand_sd,waste / "
CENTRES = "id,fixed_cost,capacity,minimum,status / "


def plan(depot="Near", amounts=(16, 8, 10), opened="P"):
    flows = [
        Flow("projects", "A", "depots", depot, "waste", amounts[0]),
        Flow("depots", depot, "centres", "P", "waste", amounts[1]),
        Flow("centres", "P", "projects", "A", "recycled", amounts[2]),
    ]
    return mw.Plan.of([Opening("centres", centre) for centre in opened], flows)


def test_priced_by_hand():
    verdict = mw.check(by_hand(), plan())
    assert verdict.feasible
    assert verdict.costs == {"fixed": 100, "transport": 2 * 16 + 3 * 8 + 4 * 10, "operating": 10 * 16 + 2 * 8}
    assert mw.check(by_hand({"transport_cost": 2}), plan()).costs["transport"] == 192


@pytest.mark.parametrize(
    ("rule", "instance", "broken"),
    [
        ("follower", {}, plan("Far")),
        ("follower", {}, plan(amounts=(32, 16, 20))),
        ("demand", {}, plan(amounts=(8, 4, 5))),
        ("depot_balance", {}, plan(amounts=(15, 8, 10))),
        ("centre_balance", {}, plan(amounts=(16, 8, 11))),
        ("not_open", {}, plan(opened="Q")),
        ("unknown", {}, plan(opened="PZ")),
        ("waste", {"projects": PROJECTS + "A,8,12,13,2,15"}, plan()),
        ("capacity", {"depots": "id,capacity / Near,15 / Far,"}, plan()),
        ("capacity", {"centres": CENTRES + "P,1,7,, / Q,1,,,"}, plan()),
        ("minimum", {"centres": CENTRES + "P,1,,9, / Q,1,,,"}, plan()),
        ("status", {"centres": CENTRES + "P,1,,, / Q,1,,,open"}, plan()),
        ("max_centres", {"settings": {"max_centres": 1}}, plan(opened="PQ")),
        ("route_limit", {"settings": {"route_limit": 15}}, plan()),
        ("route", {"settings": {"max_distance": 3}}, plan()),
        ("at_least_one", {"projects": PROJECTS + "A,0,0,0,0,"}, plan(amounts=(0, 0, 0), opened="")),
    ],
)
def test_each_rule_alone(rule, instance, broken):
    assert broken_rules(by_hand(**instance), broken) == {rule}


def test_the_follower_rule_gives_both_costs():
    (violation,) = mw.check(by_hand(), plan("Far")).violations
    assert (violation.actual, violation.limit) == pytest.approx((128, 96))


@pytest.mark.parametrize(("depot", "rules"), [("Near", set()), ("Far", {"follower"})])
def test_a_forced_haul_of_1e9_hides_no_detour(depot, rules):
    instance = by_hand(distances=TABLES["distances"].replace("P,A,4", "P,A,1e9"))
    assert broken_rules(instance, plan(depot)) == rules


@pytest.mark.parametrize(("depot", "rules"), [("Near", set()), ("Far", {"follower"})])
def test_rounded_amounts_are_no_detour_and_hide_none(depot, rules):
    assert broken_rules(by_hand(), plan(depot, (16.000001, 8, 10))) == rules


def test_hauls_that_differ_in_their_last_digit_are_tied():
    distances = "from,to,distance / A,Near,0.15 / Near,P,0.1 / A,Far,0 / Far,P,0.3 / P,A,4"
    assert all(mw.check(by_hand(distances=distances), plan(depot)).feasible for depot in ("Near", "Far"))


def test_a_route_listed_twice_counts_once_against_its_limit():
    half = plan(amounts=(8, 4, 5))
    twice = mw.Plan.of(half.openings, half.movements * 2)
    assert broken_rules(by_hand(), twice) == set()
    assert broken_rules(by_hand({"route_limit": 15}), twice) == {"route_limit"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"projects": PROJECTS + "A,13,12,14,2,"}, "column demand_mean: 12 must lie between"),
        ({"projects": PROJECTS + "A,8,12,14,-2,"}, "column demand_sd"),
        ({"transport": TABLES["transport"].replace("3,3,0,3", "3,4,0,3")}, "column mean: 4 must lie between"),
        ({"transport": TABLES["transport"].rsplit(" / ", 1)[0]}, "no row for centre_to_project"),
        ({"transport": TABLES["transport"] + " / depot_to_moon,1,1,1,1"}, "depot_to_moon"),
        ({"settings": {"depot_loss": 1}}, "depot_loss must be under 1"),
        ({"settings": {"probability": 1}}, "probability must be above 0"),
        ({"settings": {"simulation_draws": 0}}, "0 is below 1"),
    ],
)
def test_bad_data(changes, words):
    with pytest.raises(mw.InputError, match=words):
        by_hand(**changes)
