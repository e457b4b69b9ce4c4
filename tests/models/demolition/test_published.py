import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.harness.bench import Bench
from milpwaste.models.demolition.published.experiments import as_run, fuzzy_only, reproduce
from milpwaste.models.demolition.published.methods import (
    DemolitionDecoder,
    DemolitionSwarmParameters,
    feasible_start,
    ipso,
    pso,
)
from tests.models.demolition.tiny import by_hand, tiny_cases

SMALL = DemolitionSwarmParameters(particles=4, iterations=5, start_draws=5)


def test_a_position_is_rounded_and_priced_by_the_followers_routes():
    decoder = DemolitionDecoder(Run(by_hand(), Options()))
    positions = np.array([[0.5, 0.49], [0.1, 0.9], [1.0, 1.0], [0.4, 0.0]])
    assert decoder.price(positions) == pytest.approx([100 + 96 + 176, 500 + 128 + 32, 600 + 96 + 176, math.inf])
    assert [site[1] for site in decoder.plan(positions[0]).openings] == ["P"]


def test_too_many_centres_are_infeasible():
    assert DemolitionDecoder(Run(by_hand({"max_centres": 1}), Options())).price(np.ones((1, 2))) == [math.inf]


@pytest.mark.parametrize(("status", "designs"), [("open", [[1, 0], [1, 1]]), ("closed", [[0, 0], [0, 1]])])
def test_a_centre_with_a_status_has_no_axis(status, designs):
    decoder = DemolitionDecoder(Run(by_hand(centres=f"id,fixed_cost,status / P,1,{status} / Q,1,"), Options()))
    assert decoder.designs(np.array([[0.0], [1.0]])).tolist() == designs


def test_every_particle_starts_feasible():
    run = Run(by_hand({"max_centres": 1}), Options())
    start = feasible_start(run, DemolitionDecoder(run), DemolitionSwarmParameters(), run.rng())
    assert (start >= 0.5).sum(axis=1).tolist() == [1] * 30


@pytest.mark.parametrize("method", [ipso, pso])
@given(case=tiny_cases())
def test_never_beats_brute_force(method, case):
    instance, optimum = case
    run = Run(instance, Options())
    method(run, SMALL)
    assert run.best_cost >= optimum - 1e-6
    assert (run.state.best is None) == any("No particle" in message for message in run.state.messages)


@pytest.mark.parametrize("method", [ipso, pso])
def test_finds_the_papers_centres_under_the_papers_conditions(method):
    run = Run(as_run(mw.example("jinsha")), Options())
    method(run, DemolitionSwarmParameters())
    assert run.best_cost == pytest.approx(10_929_795.68)
    assert [site[1] for site in run.state.best.plan.openings] == ["P2", "P3"]


def test_the_disturbance_changes_the_search():
    runs = {method: Run(mw.generate("demolition", size=3), Options()) for method in (ipso, pso)}
    for method, run in runs.items():
        method(run, DemolitionSwarmParameters(particles=6, iterations=10))
    assert runs[ipso].state.details["convergence"] != runs[pso].state.details["convergence"]


def test_fuzzy_only_data_have_no_spread():
    assert fuzzy_only(mw.example("jinsha")).demand[0] == pytest.approx(0.1 * 206 + 0.9 * 235)


def test_reproduce_sets_our_costs_beside_the_papers():
    class Hasty(Bench):
        def run(self, trials):
            return super().run([t if t.method == "auto" else replace(t, params={"iterations": 3}) for t in trials])

    with Hasty(jobs=1) as bench:
        sheets = reproduce(bench, "quick")
    case, generated, data = ([dict(zip(sheet.headings, row, strict=True)) for row in sheet.rows] for sheet in sheets)
    assert [row["Paper's best"] for row in case] == [11_246_112, 11_856_363] * 2
    assert all(row["Mean Gap to bound %"] >= -1e-6 for row in case + generated + data)
    closed, simulated, fuzzy = (row["auto's plan"] for row in data)
    assert fuzzy < closed != simulated
    assert simulated == pytest.approx(closed, rel=0.02)
