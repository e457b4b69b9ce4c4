import pytest

import milpwaste as mw
from milpwaste.core.plan import Flow, Opening, Plan
from tests.support import broken_rules, instance_of

TABLE_OF = {"Z": "zones", "C": "collection_sites", "P": "processing_sites", "L": "landfills", "M": "markets"}
TABLES = {
    "zones": "id,x,y,amount / Z1,0,0,100 / Z2,9,0,200",
    "collection_sites": "id,x,y,fixed_cost,capacity,unit_cost / C1,1,0,10,150,2 / C2,2,0,11,,",
    "processing_sites": "id,x,y,fixed_cost / P1,6,0,20 / P2,7,0,21 / P3,8,0,22",
    "technologies": "id,share,landfill_share,sale_share / grinding,0.4,0.25,0.5 / sorting,,0.5,0.25",
    "processing_options": "site,technology,fixed_cost,capacity,unit_cost / P1,sorting,3,200,1 / P1,grinding,4,120,5"
    " / P2,grinding,5,,",
    "landfills": "id,x,y,fixed_cost,capacity,unit_cost / L1,4,0,30,80,3 / L2,10,0,40,,1",
    "markets": "id,x,y,price / M1,3,0,7 / M2,5,0,8",
}
OPEN = "C1 P1 P1:sorting P1:grinding L1 L2"
GOOD = {
    "Z1 C1": 100,
    "Z2 P1": 200,
    "C1 P1": 40,
    "C1 L1": 30,
    "C1 M1": 15,
    "P1 L1": 50,
    "P1 L2": 40,
    "P1 M2": 90,
}
AT_SECOND_SITE = {"C1 P1": 0, "P1 L2": 30, "P1 M2": 70}


def study(settings=None, **tables):
    usual = {"model": "disaster", "transport_cost": 2, "transport_penalty": 0.5, "operating_penalty": 0.1}
    return instance_of(usual | (settings or {}), **TABLES | tables)


def plan(opened=OPEN, changes=None):
    def opening(name):
        return Opening("processing_options", *name.split(":")) if ":" in name else Opening(TABLE_OF[name[0]], name)

    def flow(origin, end, amount):
        material = "waste" if origin[0] == "Z" else {"P": "grinding", "L": "residue", "M": "recovered"}[end[0]]
        return Flow(TABLE_OF[origin[0]], origin, TABLE_OF[end[0]], end, material, amount)

    flows = (flow(*route.split(), amount) for route, amount in (GOOD | (changes or {})).items())
    return Plan.of(map(opening, opened.split()), flows)


def test_priced_by_hand():
    verdict = mw.check(study(), plan())
    transport = 2 * (100 * 1 + 200 * 3 + 40 * 5 + 30 * 3 + 15 * 2 + 50 * 2 + 40 * 4 + 90 * 1)
    operating = 100 * 2 + 200 * 1 + 120 * 5 + 80 * 3 + 40 * 1
    assert verdict.feasible
    assert verdict.costs == pytest.approx(
        {
            "fixed": 10 + 20 + 3 + 4 + 30 + 40,
            "transport": transport,
            "operating": operating,
            "penalty": 0.5 * transport + 0.1 * operating,
            "revenue": -(15 * 7 + 90 * 8),
        }
    )
    assert [site.load for site in verdict.plan.openings] == [100, 240, 200, 120, 80, 40]


def test_a_plan_with_a_poor_market_starts_the_solver_at_its_own_price(solver):
    start = plan(changes={"P1 M2": 0, "P1 M1": 90})
    taken = mw.solve(study(), method="milp", solver=solver, warm_start=start).warm_start
    assert (taken.accepted, taken.objective) == (True, mw.check(study(), start).objective)


def test_a_site_fed_by_collection_sites_needs_no_sorting():
    changes = AT_SECOND_SITE | {"C1 P2": 40, "P2 L2": 10, "P2 M1": 20}
    assert mw.check(study(), plan(f"{OPEN} P2 P2:grinding", changes)).feasible


@pytest.mark.parametrize(
    ("rule", "opened", "changes"),
    [
        ("collected", OPEN, {"Z1 C1": 0, "C1 L1": 0, "C1 M1": 0} | AT_SECOND_SITE),
        (
            "one_site",
            OPEN,
            {"Z1 C1": 50, "Z2 P1": 150, "Z1 P1": 50, "Z2 C1": 50},
        ),
        ("treated", OPEN, AT_SECOND_SITE),
        ("landfilled", OPEN, {"C1 L1": 29}),
        ("landfilled", OPEN, {"P1 L2": 41}),
        ("sold", OPEN, {"C1 M1": 16}),
        ("sold", OPEN, {"P1 M2": 89}),
        (
            "one_processing_site",
            f"{OPEN} P2 P2:grinding",
            {"C1 P1": 20, "C1 P2": 20, "P1 L2": 35, "P1 M2": 80, "P2 L2": 5, "P2 M1": 10},
        ),
        ("one_landfill", OPEN, {"C1 L1": 20, "C1 L2": 10}),
        ("one_market", OPEN, {"C1 M1": 10, "C1 M2": 5}),
        ("one_market", OPEN, {"P1 M1": 10, "P1 M2": 80}),
        ("capacity", OPEN, {"P1 L1": 51, "P1 L2": 39}),
        *(("not_open", OPEN.replace(name, ""), {}) for name in ("C1", "P1:sorting", "P1:grinding", "L2")),
        ("site_open", f"{OPEN} P2:grinding", {}),
        ("no_technology", f"{OPEN} P3", AT_SECOND_SITE | {"C1 P3": 40, "P3 L2": 10, "P3 M1": 20}),
        ("unknown", f"{OPEN} P3:sorting", {}),
        ("amount", OPEN, {"C2 L1": -1}),
    ],
)
def test_each_fault_of_a_plan_is_named_alone(rule, opened, changes):
    assert broken_rules(study(), plan(opened, changes)) == {rule}


def edited(table, old, new):
    return {table: TABLES[table].replace(old, new)}


@pytest.mark.parametrize(
    ("rule", "settings", "tables"),
    [
        ("separation", {"separation": "on_site"}, {}),
        ("separation", {"separation": "off_site"}, {}),
        ("max_collection_sites", {"max_collection_sites": 0}, {}),
        ("max_processing_sites", {"max_processing_sites": 0}, {}),
        ("max_landfills", {"max_landfills": 1}, {}),
        ("route", {"max_distance": 4.5}, {}),
        ("capacity", {}, edited("collection_sites", "150", "99")),
        ("capacity", {}, edited("processing_options", "200", "199")),
        ("capacity", {}, edited("processing_options", "120", "119")),
        ("minimum", {}, edited("collection_sites", "capacity", "minimum")),
        ("status", {}, {"processing_sites": "id,x,y,fixed_cost,status / P1,6,0,20, / P2,7,0,21,open"}),
    ],
)
def test_each_limit_of_a_study_is_named_alone(rule, settings, tables):
    assert broken_rules(study(settings, **tables), plan()) == {rule}


@pytest.mark.parametrize(
    ("technologies", "words"),
    [
        ("grinding,0.4,0,0 / sorting,0.1,0,0", "row 2, column share: leave it blank"),
        ("grinding,,0,0 / sorting,,0,0", "row 1, column share: it is blank"),
        ("grinding,0.6,0,0 / burning,0.5,0,0 / sorting,,0,0", "row 2, column share: .* sum to 1.1"),
        ("grinding,0.4,0.6,0.6 / sorting,,0,0", "row 1, column sale_share: .* sums to 1.2"),
        ("burning,0.4,0,0 / sorting,,0,0", "column technology.*grinding"),
    ],
)
def test_bad_technologies_are_refused_by_cell(technologies, words):
    with pytest.raises(mw.InputError, match=words):
        study(technologies=f"id,share,landfill_share,sale_share / {technologies}")


def test_sorting_must_have_a_row():
    with pytest.raises(mw.InputError, match="'sorting' is needed"):
        study(
            technologies="id,share,landfill_share,sale_share / grinding,0.4,0,0",
            processing_options="site,technology,fixed_cost / P1,grinding,1",
        )


@pytest.mark.parametrize(
    ("settings", "tables", "words"),
    [
        ({"separation": "off_site"}, {}, "100 t short"),
        ({"max_distance": 0.5}, {}, "No route leads from Z1 and Z2"),
        ({}, {"landfills": "id,x,y,fixed_cost,capacity / L1,4,0,30,119"}, "1 t short"),
        ({}, edited("processing_options", "120,5 / P2,grinding,5,,", "118,5"), "grinding options, which can take 118"),
        ({"separation": "off_site"}, edited("zones", "200", "201"), "Z2 has 201 t"),
        (
            {},
            {
                "processing_sites": "id,x,y,fixed_cost,status / P1,6,0,20, / P2,7,0,21,closed",
                "processing_options": "site,technology,fixed_cost,status / P1,grinding,1, / P2,grinding,1,open",
            },
            "P2:grinding must be installed, but P2 must stay closed",
        ),
    ],
)
def test_infeasible_studies_say_why(settings, tables, words):
    result = mw.solve(study(settings, **tables))
    assert result.status == "infeasible"
    assert words in " ".join(result.messages)
