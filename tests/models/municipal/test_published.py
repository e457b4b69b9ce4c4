import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given

import milpwaste as mw
from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.experiments.trials import Outcome
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.municipal.published.decoder import blank_allocation, decode
from milpwaste.models.municipal.published.experiments import reproduce
from milpwaste.models.municipal.published.lots import lots_of, network_of_lots, plan_from
from milpwaste.models.municipal.published.methods import RelocationParameters, sa
from milpwaste.models.municipal.published.roulette import draw_design, relocate, wheel_of
from tests.models.municipal.tiny import brute_force, tiny_tables
from tests.support import instance_of


def on_a_line(stations):
    """Sources of 6 at 0 and of 4 at 2, and a free landfill at 0."""
    return instance_of(
        {"model": "municipal"},
        sources="id,x,y,amount / A,0,0,6 / B,2,0,4",
        transfer_stations=f"id,x,y,fixed_cost,capacity,minimum,status / {stations}",
        landfills="id,x,y,fixed_cost,capacity,status / L,0,0,0,,open",
    )


def decoded(instance, design):
    lots = lots_of(instance)
    network = network_of_lots(instance, lots)
    allocation, design = blank_allocation(network), np.array(design, dtype=bool)
    return decode(network, design, allocation), allocation.flow, plan_from(instance, lots, design, allocation.flow)


def annealed(instance, **parameters):
    run = Run(instance, Options("sa"))
    sa(run, RelocationParameters(**parameters))
    return run


def test_overflow_goes_to_the_next_nearest():
    cost, flow, _ = decoded(on_a_line("K,0,0,1,7,, / M,9,0,1,,, / N,5,0,1,,,"), [1, 1, 1, 1])
    assert flow[:2].tolist() == [[6, 0, 0], [1, 0, 3]]
    assert cost == 3 + 1 * 2 + 3 * 3 + 3 * 5


def test_a_minimum_is_met_from_the_longest_hauls_first():
    _, flow, _ = decoded(on_a_line("K,0,0,1,,, / M,9,0,1,,5,"), [1, 1, 1])
    assert flow[:2].tolist() == [[5, 1], [0, 4]]


@pytest.mark.parametrize("stations", ["K,0,0,1,4,, / M,9,0,1,5,,", "K,0,0,1,,6, / M,9,0,1,,5,"])
def test_a_design_that_cannot_be_repaired_has_no_price(stations):
    assert decoded(on_a_line(stations), [1, 1, 1])[0] == math.inf


def test_the_start_opens_no_more_than_it_needs_and_favours_the_cheap():
    instance, random = (
        on_a_line("K,0,0,1,,, / M,9,0,3,,, / N,5,0,1,,,closed"),
        new_random_state(np.random.default_rng(0)),
    )
    network, wheel = network_of_lots(instance, lots_of(instance)), wheel_of(instance)
    drawn = Counter(tuple(draw_design(network, wheel, blank_allocation(network), random)) for _ in range(2000))
    assert set(drawn) == {(1, 0, 0, 1), (0, 1, 0, 1)}
    assert drawn[1, 0, 0, 1] / 2000 == pytest.approx(0.75, abs=0.03)


def test_a_move_swaps_two_facilities_of_one_tier_and_technology():
    instance, random = mw.generate("municipal", seed=1), new_random_state(np.random.default_rng(0))
    kinds = [(tier.table, option) for tier in instance.tiers for option in tier.options]
    wheel, start, moved = wheel_of(instance), np.arange(len(kinds)) % 2 == 0, set()
    for _ in range(200):
        design = start.copy()
        assert relocate(wheel, design, random)
        (left,), (entered,) = np.flatnonzero(start & ~design), np.flatnonzero(design & ~start)
        assert kinds[left] == kinds[entered]
        moved.add(kinds[left])
    assert moved == set(kinds)


def test_it_leaves_the_cheap_but_distant_station():
    run = annealed(on_a_line("K,0,0,1000,,, / M,900,0,1,,,"))
    assert [point["objective"] for point in run.state.details["convergence"]] == [17993, 1008]
    assert run.state.details["iterations"] == 10 * math.ceil(math.log(1e-6, 0.97))


@given(tables=tiny_tables())
def test_prices_as_the_checker_does_and_never_beats_brute_force(tables):
    instance, optimum = mw.from_tables(tables), brute_force(tables)
    count = sum(map(len, instance.tiers))
    allowed, forced = (np.concatenate([getattr(t, name) for t in instance.tiers]) for name in ("may_open", "must_open"))
    for design in (np.random.default_rng(0).random((20, count)) < 0.8) & allowed | forced:
        cost, _, plan = decoded(instance, design)
        if cost < math.inf:
            verdict = mw.check(instance, plan)
            assert (verdict.feasible, verdict.objective) == (True, pytest.approx(cost))
    run = annealed(instance, moves_per_temperature=1, draws=30)
    assert run.best_cost >= optimum * (1 - 1e-6)
    assert bool(run.state.messages) == (run.state.best is None)


def test_reproduce_gives_each_gap_beside_the_papers():
    class StandIn:
        def run_groups(self, groups):
            exact, runs = [Outcome("feasible", 100, 1, bound=80)], [Outcome("feasible", cost, 1) for cost in (104, 120)]
            return {key: exact if trials[0].method == "auto" else runs for key, trials in groups.items()}

    gaps, times = reproduce(StandIn(), "quick")
    assert gaps.rows[7] == ["8", 100, False, 104, "2/2", 5.3, 4, 30, 12, 40]
    assert len(gaps.shown()) == len(times.shown()) == 8
