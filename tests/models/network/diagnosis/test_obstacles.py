from collections import Counter

import pytest

import milpwaste as mw
from tests.models.network.diagnosis.studies import PERIODS, SCENARIOS, chain, has_plan, random_study

TARGET = "measure,technology,material,minimum,maximum / "
SMALL_BURNER = "site,technology,capacity / S,burner,70 / T,landfill,"

CASES = {
    "capacity": (
        {
            "plants": "site,technology,capacity / S,burner,150 / T,landfill,100",
            "periods": PERIODS,
            "scenarios": SCENARIOS,
        },
        "At least 300 t of waste a year must go to burner or landfill in 2035, in the scenario high, "
        "but those plants can take 250 t: 50 t short.",
    ),
    "capacity for an output": (
        {"plants": "site,technology,capacity / S,burner, / T,landfill,15"},
        "At least 20 t of ash or waste a year must go to landfill, but those plants can take 15 t: 5 t short.",
    ),
    "landfill": (
        {"plants": "site,technology,total_capacity / S,burner, / T,landfill,200", "periods": PERIODS},
        "The total_capacity of landfill at T is used up before the period 2035 ends. By then at least 250 t must go "
        "to landfill, but there is room for 200 t: 50 t short.",
    ),
    "within reach": (
        {
            "plants": "site,technology,capacity / S,burner,50 / T,burner, / T,landfill,",
            "hauls": "source,site,allowed / A,T,no",
        },
        "A has 60 t of waste a year, and only burner at S within reach, with room for 50 t: 10 t short.",
    ),
    "single source": (
        {"plants": "site,technology,capacity / S,burner,55 / T,landfill,58", "settings": {"single_source": "yes"}},
        "A has 60 t of waste a year, and single_source sends it all to one plant. "
        "The largest within reach, landfill at T, takes 58 t: 2 t short.",
    ),
    "minimum": (
        {"plants": "site,technology,minimum,status / S,burner,120,open / T,landfill,,", "periods": PERIODS},
        "The status of burner at S is open, and its minimum is 120 t a year. But at most 100 t can reach it in 2030.",
    ),
    "share": (
        {"plants": SMALL_BURNER, "targets": TARGET + "share,burner,waste,0.8,"},
        "The target for the share of waste that goes to burner cannot be met (targets, row 1). "
        "The minimum is 0.8, but no plan gets above 0.7.",
    ),
    "count": (
        {"targets": TARGET + "plants,burner,,2,"},
        "The target for the number of burner plants cannot be met (targets, row 1). "
        "The minimum is 2, but no plan gets above 1.",
    ),
    "emissions": (
        {"settings": {"max_emissions": 50, "transport_emissions": 0.01}},  # 50 to burn, 4 to collect, 6 for the ash
        "max_emissions is 50, but no plan emits less than 60, even if all waste takes its cleanest way.",
    ),
    "too far": (
        {"hauls": "from,max_distance / sources,8"},
        "B has nowhere to send its waste. The nearest site to B that may take its waste is S (burner), "
        "at a distance of 10, but max_distance is 8 (hauls, row 1).",
    ),
    "banned": (
        {"hauls": "source,to,allowed / B,,no / ,burner,no / A,,yes"},
        "B has nowhere to send its waste. Every haul of waste from B is banned (hauls, rows 1 and 2).",
    ),
    "output": (
        {"settings": {"max_distance": 25}},
        "A has nowhere to send its waste. The waste could go to burner at S, but the ash that comes out there has "
        "nowhere to go. The nearest site to burner at S that may take its ash is T (landfill), "
        "at a distance of 30, but max_distance is 25.",
    ),
    "closed by then": (
        {"plants": "site,technology,last_period / S,burner,2030 / T,landfill,2030", "periods": PERIODS},
        "A and B have nowhere to send their waste in 2035. No burner or landfill plant may be open with room for "
        "waste in 2035: see status, capacity, first_period and last_period in the table plants.",
    ),
}


@pytest.mark.parametrize(("tables", "reason"), CASES.values(), ids=CASES)
def test_the_reason_is_given_with_its_numbers(tables, reason):
    instance = chain(**tables)
    assert " ".join(instance.obstacles()) == reason
    assert not has_plan(instance)


@pytest.mark.parametrize(
    "tables",
    [
        {"plants": "site,technology,capacity / S,burner,100 / T,landfill,20"},
        {"plants": "site,technology,total_capacity / S,burner, / T,landfill,250", "periods": PERIODS},
        {"plants": "site,technology,minimum,status / S,burner,100,open / T,landfill,,"},
        {"plants": SMALL_BURNER, "targets": TARGET + "share,burner,waste,0.7,"},
        {"settings": {"max_emissions": 60, "transport_emissions": 0.01}},
        {
            "plants": "site,technology,size,total_capacity,extends / S,burner,,, / "
            "T,landfill,a,100, / T,landfill,b,150,a",
            "periods": PERIODS,
        },
    ],
)
def test_a_limit_that_is_just_met_is_no_obstacle(tables):
    instance = chain(**tables)
    assert (list(instance.obstacles()), has_plan(instance)) == ([], True)


def test_whenever_an_obstacle_is_claimed_the_solver_finds_no_plan():
    kinds = ("nowhere", "those plants", "used up", "within reach", "is open", "The target", "max_emissions")
    seen = Counter()
    for seed in range(150):
        instance = random_study(seed)
        if claimed := " ".join(instance.obstacles()):
            assert not has_plan(instance), (seed, claimed)
            seen.update(kind for kind in kinds if kind in claimed)
    assert set(seen) == set(kinds)


def test_check_gives_the_reason(cli, tmp_path):
    tables, reason = CASES["landfill"]
    mw.export(chain(**tables), tmp_path / "study")
    assert cli("check", tmp_path / "study", "--json").json["obstacles"] == [reason]
