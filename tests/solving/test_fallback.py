"""A fault in a search or a bound does not cost the user the answer."""

from dataclasses import replace

import pytest

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.errors import FAULT
from milpwaste.modelling.definition import model_named
from milpwaste.modelling.request import Request
from milpwaste.solving import methods as routes
from tests.support import solved


def standing_with(monkeypatch, method, start=None, **parts):
    model = replace(model_named("collection"), **parts)
    monkeypatch.setattr(routes, "model_named", lambda _: model)
    run = Run(mw.example("collection"), Options(method))
    routes.run_method(run, Request(run.instance, run.options, start))
    return run.state


def broken(run):
    raise IndexError("index is out of bounds")


@pytest.mark.parametrize(("method", "start"), [("auto", None), ("search", None), ("milp", "search")])
def test_the_milp_takes_over_and_the_result_says_so(monkeypatch, method, start):
    state = standing_with(monkeypatch, method, start, auto=broken, search=broken)
    assert state.objective == pytest.approx(solved("collection").objective)
    assert (state.meets(0.01), state.bound_by) == (True, "highs")
    assert state.messages[0].startswith(FAULT)
    assert "IndexError" in state.messages[0]


def test_the_milp_follows_an_auto_that_gives_up(monkeypatch):
    assert standing_with(monkeypatch, "auto", auto=lambda run: None).meets(0.01)


def test_the_solver_finds_a_plan_for_a_search_that_has_none(monkeypatch):
    state = standing_with(monkeypatch, "search", search=lambda run: None)
    assert state.objective >= solved("collection").objective - 1e-6
    assert state.reported_bound is None
