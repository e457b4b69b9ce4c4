"""`complete` by the simplex method, against `complete` by the solver."""

import math

import pytest

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.search.method import keep_searching
from milpwaste.solving import completion


def cost_of(instance, openings):
    plan = mw.complete(instance, openings)
    return mw.check(instance, plan).objective if plan else math.inf


@pytest.mark.parametrize(
    ("recipe", "settings"),
    [({"size": 20}, {}), ({"size": 20}, {"single_source": True}), ({"size": 12, "periods": 2, "scenarios": 2}, {})],
    ids=str,
)
def test_a_good_design_and_each_with_a_plant_less_need_no_solver(recipe, settings, monkeypatch):
    tables = mw.generate("network", seed=4, **recipe).tables
    instance = mw.from_tables(tables | {"settings": dict(tables["settings"].values) | settings})
    run = Run(instance, Options(time_limit=600))
    keep_searching(run, Region.of(instance), lambda _: True)
    best = run.state.best.plan.openings
    designs = [best, *([row for row in best if row.key != key] for key in dict.fromkeys(row.key for row in best))]
    with monkeypatch.context() as patch:
        patch.setattr("milpwaste.models.network.instance.SMALL_ROUTES", math.inf)
        expected = [cost_of(instance, design) for design in designs]
    assert min(expected) < max(expected) == math.inf
    monkeypatch.setattr(completion, "_route_by_solver", lambda _: pytest.fail("The solver was called."))
    found = [cost_of(instance, design) for design in designs]
    assert found == pytest.approx(expected, rel=1e-3 if settings else 1e-7)
