import pytest
from hypothesis import example, given, settings

import milpwaste as mw
from milpwaste.core.runtime.options import BUNDLED_SOLVERS
from tests.models.municipal.tiny import brute_force, tables_from, tiny_tables
from tests.support import SHARED, assert_optimal, assert_settled, instance_of, needs_shared, reference_optima

SMALL = {"sources": 6, "stations": 3, "recycling_centres": 3, "treatment_sites": 2, "landfills": 3}


@settings(max_examples=20)
@given(tables=tiny_tables())
@example(tables=tables_from(4447))  # CBC's preprocessing loses the optimum
@example(tables=tables_from(208))  # and here every plan
@example(tables=tables_from(172))  # without it CBC crashes
def test_agrees_with_brute_force(tables):
    instance, optimum = mw.from_tables(tables), brute_force(tables)
    for method, solver in [("auto", "highs"), *(("milp", solver) for solver in BUNDLED_SOLVERS)]:
        result = mw.solve(instance, method=method, solver=solver, gap=0)
        assert_settled(result, optimum)


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("path", "optimum"), reference_optima("municipal"))
def test_reference_optima(path, optimum, method):
    assert_optimal(mw.solve(mw.read(path), method=method, gap=0, time_limit=300), optimum)


@needs_shared
@pytest.mark.parametrize(
    ("path", "bound"), [("reference/municipal-x4", 3204353.60), ("real/emilia-romagna-tiers", 45294854.50)]
)
def test_large_instances_get_a_plan(path, bound):
    result = mw.solve(mw.read(SHARED / path), method="search", time_limit=3)
    assert result.objective >= bound


def in_units(mass, money):
    drawn = mw.generate("municipal", seed=3, hazardous_landfills=2, **SMALL).data
    factors = {"amount": mass, "capacity": mass, "minimum": mass, "fixed_cost": money}
    tables = {
        name: [
            {column: cell * factors[column] if column in factors else cell for column, cell in zip(table.cells, row)}
            for row in zip(*table.cells.values())
        ]
        for name, table in drawn.tables.items()
    }
    return mw.from_tables({"settings": {"model": "municipal", "transport_cost": money / mass}, **tables})


@pytest.mark.parametrize(("mass", "money"), [(1e6, 1e-6), (1e6, 1), (1e-6, 1e6)])
def test_the_plan_is_the_same_in_any_unit(mass, money, solver):
    plain = mw.solve(in_units(1, 1), gap=0)
    for method in ("auto", "milp"):
        scaled = mw.solve(in_units(mass, money), method=method, solver=solver, gap=0)
        assert scaled.status == "optimal"
        assert scaled.objective / money == pytest.approx(plain.objective, rel=1e-6)
        assert [row[:3] for row in scaled.plan.openings] == [row[:3] for row in plain.plan.openings]


@pytest.mark.parametrize("method", ["auto", "milp", "search"])
@pytest.mark.parametrize(("city", "hamlet", "cost"), [(1e7, 1, 502), (5, 0, 2), (0, 0, 0)])
def test_a_hamlet_pays_for_its_station_only_if_it_has_waste(city, hamlet, cost, method):
    instance = instance_of(
        {"model": "municipal"},
        sources=f"id,amount / City,{city} / Hamlet,{hamlet}",
        transfer_stations="id,fixed_cost,capacity / Near,1,1e9 / Far,500,1e9",
        landfills="id,fixed_cost / L,1",
        distances="from,to,distance / City,Near,0 / City,Far,1 / Hamlet,Far,0 / Near,L,0 / Far,L,0",
    )
    assert mw.solve(instance, method=method, gap=0).objective == pytest.approx(cost)


@pytest.mark.parametrize(
    "counts", [{"recycling_centres": 0}, {"treatment_sites": 0}, {"stations": 1, "treatment_sites": 1, "landfills": 1}]
)
def test_generated_instances_with_few_tiers_have_a_plan(counts):
    assert mw.solve(mw.generate("municipal", **{**SMALL, **counts})).status == "optimal"


def test_size_8_has_the_papers_binaries():
    assert sum(map(len, mw.generate("municipal", size=8).tiers)) == 134


def test_the_example_survives_any_closure():
    example = mw.example("municipal")
    for name in (f"{tier.table}:{label}" for tier in example.tiers for label in tier.labels):
        assert mw.solve(mw.change(example, close=name), method="search").plan, name
