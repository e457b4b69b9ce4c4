"""What every published heuristic owes, shown on its model's example."""

import time

import pytest

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from milpwaste.modelling.definition import model_named
from tests.support import ROOT

pytestmark = pytest.mark.parametrize(
    ("model", "method"), [(model, method) for model in MODELS for method in model_named(model).published]
)


def test_repeats_by_seed_and_records_its_convergence(model, method):
    instance = mw.example(model)
    one, two = (mw.solve(instance, method=method, seed=3) for _ in range(2))
    assert one.plan == two.plan
    assert (one.status, one.bound, one.stopped_by) == ("feasible", None, "iterations")
    assert mw.check(instance, one).feasible
    assert one.objective >= mw.solve(instance).bound * (1 - 1e-6)
    assert one.details["convergence"] == two.details["convergence"]
    assert min(point["objective"] for point in one.details["convergence"]) == one.objective


def test_its_plan_is_accepted_as_a_start(model, method):
    start = mw.solve(mw.example(model), method="milp", warm_start=method).warm_start
    assert (start.method, start.accepted) == (method, True)


def test_respects_status(model, method):
    instance = mw.example(model)
    used = mw.solve(instance).plan.openings[0]
    closed = mw.change(instance, close=":".join(filter(None, used[:3])))
    assert used[:3] not in [site[:3] for site in mw.solve(closed, method=method).plan.openings]
    forced = mw.change(instance, open=":".join(filter(None, used[:3])))
    assert used[:3] in [site[:3] for site in mw.solve(forced, method=method).plan.openings]


def test_keeps_a_time_limit(model, method):
    instance = mw.example(model)
    mw.solve(instance, method=method, time_limit=3)  # any compiling happens here
    started = time.monotonic()
    result = mw.solve(instance, method=method, time_limit=0.001)
    assert time.monotonic() - started < 10
    assert result.stopped_by == "time"


def test_refuses_a_parameter_that_it_lacks(model, method):
    with pytest.raises(mw.InputError, match="Unknown parameter"):
        mw.solve(mw.example(model), method=method, params={"colour": 1})


def test_has_a_page(model, method):
    assert f"`{method}`" in (ROOT / "heuristics" / f"{model}.md").read_text(encoding="utf-8")
