import pytest

import milpwaste as mw
from milpwaste.core.plan import Flow, Opening, Plan
from milpwaste.errors import InputError
from tests.support import assert_optimal, broken_rules, instance_of

TABLES = {
    "sources": "id,amount / G,100",
    "transfer_stations": "id,fixed_cost,unit_cost,recyclable_share / K,1000,2,0.3",
    "hazardous_shares": "station,waste_type,share / K,oil,0.1 / K,acid,0.1",
    "treatment_sites": "id / T",
    "treatment_options": "site,technology,fixed_cost,unit_cost / T,burn,200,5 / T,wash,300,",
    "treatments": "waste_type,technology,mass_reduction,recycled_share / oil,burn,0.8,0 / acid,wash,0.2,0.25",
    "recycling_centres": "id,fixed_cost,recycled_share / H,400,0.75",
    "landfills": "id,fixed_cost,capacity,minimum / L,500,60,50",
    "hazardous_landfills": "id,fixed_cost / D,600",
    "distances": "from,to,distance / G,K,1 / K,T,2 / K,H,3 / K,L,4 / T,H,5 / T,D,6 / H,L,7",
}
TABLE_OF = dict(zip("GKTHLD", [name for name in TABLES if TABLES[name].startswith("id")]))
OPENED = [
    *((TABLE_OF[site], site) for site in "KHLD"),
    *(("treatment_options", "T", name) for name in ("burn", "wash")),
]
GOOD = {
    "GK waste": 100,
    "KT oil burn": 10,
    "KT acid wash": 10,
    "KH recyclables": 30,
    "KL garbage": 50,
    "TH recyclables": 2,
    "TD hazardous_residue": 2 + 6,
    "HL residue": 32 / 4,
}
TRANSPORT = 0.5 * (100 * 1 + 30 * 3 + 50 * 4 + 2 * 5 + 8 * 7 + 3 * (20 * 2 + 8 * 6))
OPTIMUM = 3000 + TRANSPORT + 250


def study(**changes):
    tables = {name: text for name, text in {**TABLES, **changes}.items() if text}
    return instance_of({"model": "municipal", "transport_cost": 0.5, "hazard_factor": 3}, **tables)


def plan(changes=None, opened=OPENED):
    def flow(words, amount):
        (start, end), material, *option = words.split()
        return Flow(TABLE_OF[start], start, TABLE_OF[end], end, material, amount, None, *option)

    return Plan.of((Opening(*row) for row in opened), (flow(*pair) for pair in {**GOOD, **(changes or {})}.items()))


def test_priced_by_hand():
    verdict = mw.check(study(), plan())
    assert verdict.feasible
    assert verdict.costs == pytest.approx({"fixed": 3000, "transport": TRANSPORT, "operating": 2 * 100 + 5 * 10})
    assert [row.load for row in verdict.plan.openings] == [100, 10, 10, 32, 58, 8]


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_the_only_plan_is_found(method):
    assert_optimal(mw.solve(study(), method=method, gap=0), OPTIMUM)


@pytest.mark.parametrize(
    ("rule", "flows", "tables"),
    [
        ("collected", {}, {"sources": "id,amount / G,101"}),
        ("recyclables", {"KH recyclables": 26, "HL residue": 7}, {}),
        ("garbage", {"KL garbage": 49}, {}),
        ("hazardous", {"KT oil burn": 5, "TD hazardous_residue": 7}, {}),
        ("hazardous", {}, {"hazardous_shares": "station,waste_type,share / K,oil,0.15 / K,acid,0.05"}),
        ("recovered", {"TH recyclables": 6, "HL residue": 9}, {}),
        ("hazardous_residue", {"TD hazardous_residue": 7}, {}),
        ("residue", {"HL residue": 7.5}, {}),
        ("compatible", {"KT oil burn": 0, "KT oil wash": 10, "TD hazardous_residue": 6}, {}),
        ("unknown", {"KT oil burn": 0, "KT oil bury": 10, "TD hazardous_residue": 6}, {}),
        ("unknown", {"KL oil": 1}, {}),
        ("route", {}, {"distances": TABLES["distances"].replace(" / T,H,5", "")}),
        (
            "option",
            {"KT oil burn": 0, "KT oil": 10, "TD hazardous_residue": 6},
            {"treatments": TABLES["treatments"] + " / oil,wash,0.5,0"},
        ),
    ],
)
def test_each_rule_is_named_alone(rule, flows, tables):
    assert broken_rules(study(**tables), plan(flows)) == {rule}


@pytest.mark.parametrize("row", OPENED, ids=lambda row: row[-1])
def test_each_tier_is_held_to_its_limits(row):
    assert broken_rules(study(), plan(opened=[other for other in OPENED if other != row])) == {"not_open"}
    assert broken_rules(mw.change(study(), close=":".join(row)), plan()) == {"status"}
    header, *lines = TABLES[row[0]].replace(",capacity,minimum", "").replace(",60,50", "").split(" / ")
    for rule, limit in (("capacity", 7), ("minimum", 101)):
        table = " / ".join([f"{header},{rule}", *(f"{line},{limit}" for line in lines)])
        assert broken_rules(study(**{row[0]: table}), plan()) == {rule}


def test_a_flow_need_not_name_the_only_technology_that_can_treat_it():
    unnamed = plan({"KT oil burn": 0, "KT oil": 10})
    start = mw.solve(study(), method="milp", warm_start=unnamed).warm_start
    assert (start.accepted, start.objective) == (True, pytest.approx(OPTIMUM))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"hazardous_shares": "station,waste_type,share / K,oil,0.4 / K,acid,0.4"}, r"row \d, column share.* 1\.1,"),
        ({"hazardous_shares": "station,waste_type,share / X,oil,0.1"}, "'X' is not an id of transfer_stations"),
        ({"treatment_options": "site,technology,fixed_cost / X,burn,1"}, "'X' is not an id of treatment_sites"),
        ({"recycling_centres": "id,fixed_cost,recycled_share / H,400,75"}, "column recycled_share"),
        ({"landfills": None}, "'landfills' is missing"),
    ],
)
def test_bad_data_is_named(tables, words):
    with pytest.raises(InputError, match=words):
        study(**tables)


def test_a_misspelt_technology_gets_a_warning():
    warning = study(treatment_options=TABLES["treatment_options"].replace("wash", "washh")).warnings[0]
    assert "'washh' is not in treatments" in warning
    assert "'wash'" in warning


@pytest.mark.parametrize(("row", "name", "meant"), [("OIL,wash", "OIL", "oil"), ("acid,burn.", "burn.", "burn")])
def test_a_treatment_that_nothing_uses_gets_a_warning(row, name, meant):
    (warning,) = study(treatments=f"{TABLES['treatments']} / {row},0.1,0.1").warnings
    assert f"'{name}' is not in" in warning
    assert f"Did you mean '{meant}'?" in warning


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"transfer_stations": "id,fixed_cost,capacity / K,1,99"}, "1 t short"),
        ({"landfills": "id,fixed_cost,capacity / L,1,57"}, "58 t must go to the landfills"),
        ({"landfills": "id,fixed_cost,minimum,status / L,1,59,open"}, "there is only 58 t"),
        ({"recycling_centres": "id,fixed_cost,recycled_share,status / H,1,1,closed"}, "32 t must go to the recycling"),
        ({"hazardous_landfills": "id,fixed_cost,capacity / D,1,7"}, "8 t must go to the hazardous_landfills"),
        ({"treatment_options": "site,technology,fixed_cost / T,burn,1"}, "treatment_options for acid waste"),
        ({"distances": TABLES["distances"].replace("G,K,1", "G,K,")}, "No route leads from G"),
    ],
)
def test_infeasible_instances_say_why(tables, words):
    result = mw.solve(study(**tables))
    assert result.status == "infeasible"
    assert words in " ".join(result.messages)
