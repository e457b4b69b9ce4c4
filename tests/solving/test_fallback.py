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
    routes.follow(run, Request(run.instance, run.options, start))
    return run.standing


def broken(run):
    raise IndexError("index is out of bounds")


@pytest.mark.parametrize(("method", "start"), [("auto", None), ("search", None), ("milp", "search")])
def test_the_milp_takes_over_and_the_result_says_so(monkeypatch, method, start):
    standing = standing_with(monkeypatch, method, start, auto=broken, search=broken)
    assert standing.objective == pytest.approx(solved("collection").objective)
    assert (standing.meets(0.01), standing.bound_by) == (True, "highs")
    assert standing.messages[0].startswith(FAULT)
    assert "IndexError" in standing.messages[0]


def test_the_milp_follows_an_auto_that_gives_up(monkeypatch):
    assert standing_with(monkeypatch, "auto", auto=lambda run: None).meets(0.01)


def test_the_solver_finds_a_plan_for_a_search_that_has_none(monkeypatch):
    standing = standing_with(monkeypatch, "search", search=lambda run: None)
    assert standing.objective >= solved("collection").objective - 1e-6
    assert standing.reported_bound is None
