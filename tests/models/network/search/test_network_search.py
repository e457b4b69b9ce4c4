"""`search` against brute force, on draws that mix all the columns and on unusual data."""

import copy
import functools
import math

import pytest

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays import near_hauls
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.search.method import keep_searching, search
from tests.models.network.draws import network_tables
from tests.models.network.exact import brute_force

STUDY = {
    "settings": {"model": "network", "transport_cost": 1},
    "sources": [{"id": "A", "amount": 60}, {"id": "B", "amount": 40}],
    "sites": [{"id": "P"}, {"id": "Q"}],
    "distances": [
        {"from": a, "to": b, "distance": length}
        for a, b, length in (("A", "P", 1), ("A", "Q", 6), ("B", "P", 4), ("B", "Q", 2), ("P", "Q", 5), ("Q", "P", 5))
    ],
    "processes": [
        {"technology": "burn", "material": "waste", "unit_cost": 3},
        {"technology": "tip", "material": "waste", "unit_cost": 20},
        {"technology": "tip", "material": "ash", "unit_cost": 8},
    ],
    "outputs": [{"technology": "burn", "material": "waste", "output": "ash", "share": 0.25}],
    "plants": [
        {"site": "P", "technology": "burn", "size": "small", "capacity": 50, "fixed_cost": 100},
        {"site": "P", "technology": "burn", "size": "large", "capacity": 90, "fixed_cost": 250},
        {"site": "Q", "technology": "burn", "size": "small", "capacity": 55, "fixed_cost": 130},
        {"site": "Q", "technology": "tip", "size": "small", "capacity": 45, "fixed_cost": 40},
        {"site": "P", "technology": "tip", "size": "small", "capacity": 70, "fixed_cost": 300},
    ],
}


def searched(tables, seed=0):
    run = Run(mw.from_tables(tables), Options(seed=seed, time_limit=600))
    search(run)
    return run


def scaled(tables, factor, *columns):
    tables = copy.deepcopy(tables)
    for row in (row for table in tables.values() for row in (table if isinstance(table, list) else [table])):
        row |= {column: factor * row[column] for column in columns if column in row}
    return tables


def assert_finds_the_optimum(tables):
    assert searched(tables).best_cost == pytest.approx(brute_force(tables), rel=1e-6)


@pytest.mark.parametrize("lopsided", [False, True])
@pytest.mark.parametrize("seed", [*range(20), 202])  # the last needs an extension of an ordered plant
def test_it_finds_the_optimum_of_a_tiny_draw(seed, lopsided):
    assert_finds_the_optimum(network_tables(seed, lopsided))


def test_it_leaves_a_design_that_is_good_only_if_sources_are_split():
    plants = [{"site": site, "technology": "tip", "size": "small", "capacity": 50, "fixed_cost": 1} for site in "PQ"]
    large = {"site": "Q", "technology": "tip", "size": "large", "unit_cost": 10, "fixed_cost": 1}
    assert_finds_the_optimum(
        STUDY | {"settings": STUDY["settings"] | {"single_source": True}, "plants": [*plants, large]}
    )


def test_an_extension_can_take_the_place_of_a_plant_that_is_on_its_way():
    def size(name, capacity, **cells):
        return {"site": "P", "technology": "burn", "size": name, "capacity": capacity, "fixed_cost": 10, **cells}

    plants = [
        {"site": "Q", "technology": "tip", "status": "open"},
        size("old", 30, status="existing"),
        size("ordered", 40, status="existing", first_period="y2", unit_cost=50),
        size("larger", 100, extends="ordered", first_period="y2"),
    ]
    assert_finds_the_optimum(STUDY | {"periods": [{"id": "y1"}, {"id": "y2"}], "plants": plants})


@pytest.mark.parametrize("money", [1e-9, 1, 1e6])
@pytest.mark.parametrize("mass", [1e-6, 1e9])
@pytest.mark.parametrize("changes", [{}, {"single_source": True}, {"transport_cost": 0}], ids=str)
def test_units_do_not_matter(mass, money, changes):
    tables = STUDY | {"settings": STUDY["settings"] | changes}
    converted = scaled(scaled(tables, mass, "amount", "capacity"), 1 / mass, "unit_cost", "transport_cost")
    converted = scaled(converted, money, "fixed_cost", "unit_cost", "transport_cost")
    assert searched(converted).best_cost / money == pytest.approx(optimum_with(**changes))


@functools.cache
def optimum_with(**settings):
    return brute_force(STUDY | {"settings": STUDY["settings"] | settings})


@pytest.mark.parametrize(
    "zeros",
    [("amount",), ("capacity",), ("distance",), ("fixed_cost",), ("fixed_cost", "unit_cost", "distance")],
    ids=str,
)
def test_a_column_may_be_all_zeros(zeros):
    assert_finds_the_optimum(scaled(STUDY, 0, *zeros))


def test_one_site_with_one_plant():
    tables = STUDY | {"sites": [{"id": "P"}], "plants": [{"site": "P", "technology": "tip", "fixed_cost": 7}]}
    tables["distances"] = [row for row in STUDY["distances"] if "Q" not in row.values()]
    assert searched(tables).best_cost == pytest.approx(7 + 60 * 21 + 40 * 24)


@pytest.mark.parametrize("chance", [0, 1e-12, 1e-5])
def test_an_unlikely_scenario_needs_its_plants_too(chance):
    futures = [{"id": "usual", "probability": 1 - chance}, {"id": "flood", "probability": chance, "factor": 2}]
    assert_finds_the_optimum(STUDY | {"scenarios": futures})


def test_a_plant_that_would_fill_up_below_its_minimum_stays_closed():
    bargain = {"site": "Q", "technology": "burn", "size": "large", "minimum": 60, "total_capacity": 250}
    periods = [{"id": "long", "years": 5}]
    assert_finds_the_optimum(STUDY | {"periods": periods, "plants": [*STUDY["plants"], bargain]})


def test_the_same_seed_gives_the_same_plan():
    tables = STUDY | {"periods": [{"id": "now"}, {"id": "later", "growth": 1.4}]}
    assert searched(tables, seed=3).state.best.plan == searched(tables, seed=3).state.best.plan


def test_it_goes_on_from_the_plan_that_the_run_has():
    instance = mw.generate("network", size=12, seed=5)
    region, run = Region.of(instance), Run(instance, Options(time_limit=600))
    best = mw.solve(instance, method="milp", gap=0, threads=1)
    keep_searching(run, region, lambda _: True)
    assert best.objective * (1 - 1e-9) <= run.best_cost < math.inf
    keep_searching(run, region, lambda idle_moves: idle_moves >= 20_000)
    assert run.best_cost == pytest.approx(best.objective)


@pytest.fixture
def only_the_nearest(monkeypatch):
    monkeypatch.setattr(near_hauls, "MANY_HAULS", 0)
    monkeypatch.setattr(near_hauls, "NEAREST", 1)


def tips(*capacities):
    """Both sources are nearer to P."""
    lengths = (("A", "P", 1), ("A", "Q", 6), ("B", "P", 2), ("B", "Q", 4))
    return {name: STUDY[name] for name in ("settings", "sources", "sites")} | {
        "distances": [{"from": a, "to": b, "distance": length} for a, b, length in lengths],
        "processes": [{"technology": "tip", "material": "waste"}],
        "plants": [{"site": site, "technology": "tip", "capacity": room} for site, room in zip("PQ", capacities)],
    }


def test_a_large_region_keeps_the_cheapest_hauls_of_each_supply(only_the_nearest):
    near = near_hauls.with_near_hauls(Region.of(mw.from_tables(tips(100, 100))))
    assert (near.hauls.cost.tolist(), near.hauls.first.tolist()) == ([1, 2], [0, 2, 2])


def test_it_takes_all_hauls_if_the_near_ones_give_no_plan(only_the_nearest):
    assert searched(tips(60, 100)).best_cost == pytest.approx(60 * 1 + 40 * 4)
