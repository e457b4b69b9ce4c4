import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.harness.bench import Bench
from milpwaste.models.disaster.arrays.graph import DebrisGraph
from milpwaste.models.disaster.arrays.routing import plan_of
from milpwaste.models.disaster.published import printed
from milpwaste.models.disaster.published.decoder import INFEASIBLE, ascending, decode
from milpwaste.models.disaster.published.decoder_arrays import blank_allocation, decoder_arrays, key_count, routing_of
from milpwaste.models.disaster.published.experiments import reproduce
from milpwaste.models.disaster.published.fitness import RandomKeyFitness, cut_capacities
from tests.models.disaster.tiny import tiny_cases, tiny_tables
from tests.support import instance_of


def line(capacity=10, fixed_cost=1, **settings):
    """Both zones are nearest to C1, and all sites are nearest to L1."""
    return instance_of(
        {"model": "disaster", **settings},
        zones="id,x,y,amount / Z1,0,0,10 / Z2,1,0,10",
        collection_sites=f"id,x,y,fixed_cost,capacity / C1,2,0,{fixed_cost},{capacity} / C2,5,0,1,{capacity}",
        processing_sites="id,x,y,fixed_cost / P,20,0,1",
        technologies="id,share,landfill_share,sale_share / sorting,,0.4,0.6 / burn,0.5,0.5,0",
        processing_options="site,technology,fixed_cost,capacity / P,sorting,1,100 / P,burn,1,50",
        landfills="id,x,y,fixed_cost,capacity / L1,21,0,1,5 / L2,30,0,1,50",
        markets="id,x,y,price / M,0,0,1",
    )


def decoded(instance, counts=(1, 1, 1), sites=(0, 0), zones=(0, 0), burials=(0, 0, 0)):
    arrays = decoder_arrays(DebrisGraph(instance))
    keys, work = np.array([*counts, *sites, 0, 0, 0, *zones, 0, 0, *burials], float), blank_allocation(arrays)
    assert len(keys) == key_count(arrays)
    return decode(arrays, keys, arrays.capacity, work), work


@pytest.mark.parametrize(("key", "selected"), [(0.3, [0, 0]), (0.41, [0, 1]), (0.7, [1, 1]), (1, [1, 1])])
def test_a_key_gives_the_count_and_the_lowest_keys_are_selected(key, selected):
    assert decoded(line(), counts=(key, 1, 1), sites=(0.8, 0.2))[1].selected[:2].tolist() == selected


def test_a_forced_site_takes_the_only_place():
    instance = mw.change(line(max_collection_sites=1), open="C1")
    assert decoded(instance, sites=(0.8, 0.2))[1].selected[:2].tolist() == [True, False]


def test_the_first_zone_in_turn_gets_the_cheapest_site():
    assert decoded(line(), zones=(0.1, 0.9))[1].intake.tolist() == [0, 1]
    assert decoded(line(), zones=(0.9, 0.1))[1].intake.tolist() == [1, 0]
    assert decoded(line(), counts=(0.5, 1, 1))[1].intake.tolist() == [0, 2]


def test_only_a_processing_site_divides_its_residue():
    _, last = decoded(line(), burials=(0.1, 0.2, 0.3))
    assert (last.collection_landfill.tolist(), last.processing_residue.tolist()) == ([0, 0], [[1, 4]])
    _, first = decoded(line(), burials=(0.2, 0.3, 0.1))
    assert (first.collection_landfill.tolist(), first.processing_residue.tolist()) == ([1, 1], [[5, 0]])


def test_keys_that_get_stuck_sooner_cost_more():
    costs = [decoded(line(), counts=counts)[0] for counts in ((0, 0, 0), (1, 0, 0), (1, 1, 0))]
    assert costs[0] > costs[1] > costs[2] > INFEASIBLE


@given(st.lists(st.floats(0, 1), max_size=40))
def test_the_sort_is_stable(keys):
    order = np.zeros(len(keys), np.int64)
    ascending(np.array(keys, float), order, np.zeros(2 * len(keys) + 2, np.int64))
    assert order.tolist() == np.argsort(keys, kind="stable").tolist()


@given(seed=st.integers(0, 10**6))
def test_the_decoders_cost_is_the_checkers(seed):
    instance = mw.from_tables(tiny_tables(seed))
    if any(instance.obstacles()):
        return
    arrays = decoder_arrays(DebrisGraph(instance))
    work = blank_allocation(arrays)
    for keys in np.random.default_rng(seed).random((40, key_count(arrays))):
        if (cost := decode(arrays, keys, arrays.capacity, work)) < INFEASIBLE:
            verdict = mw.check(instance, plan_of(instance, routing_of(DebrisGraph(instance), work)))
            assert verdict.feasible, verdict.violations
            assert verdict.objective == pytest.approx(cost)


def test_capacities_are_cut_in_fifths():
    capacity = cut_capacities(decoder_arrays(DebrisGraph(line())), np.array([0.73, 0.41, 0.98, 0.34]))
    assert capacity.tolist() == pytest.approx([8, 6, math.inf, 5, 50, 100, 20])


def test_the_local_search_keeps_cut_capacities_that_pay():
    instance = line(capacity=20, fixed_cost=500)  # the greedy choice, C1, is blind to fixed costs
    rows = np.ones((30, key_count(decoder_arrays(DebrisGraph(instance)))))
    plain, searching = (RandomKeyFitness(instance, searches, np.random.default_rng(0)) for searches in (0, 30))
    before, after = plain.price(rows), searching.price(rows)
    assert (after <= before).all()
    assert mw.check(instance, searching.best_plan()).objective == pytest.approx(after.min())
    assert after.min() < before.min()


@given(case=tiny_cases(), method=st.sampled_from(["pso", "de"]))
def test_never_beats_brute_force(case, method):
    instance, optimum = case
    result = mw.solve(instance, method=method, params={"iterations": 10})
    if result.plan is None:
        assert result.messages
    else:
        assert result.objective >= optimum - 1e-6


@pytest.mark.parametrize("method", ["pso", "de"])
def test_meets_the_optimum_of_the_smallest_size(method):
    instance = mw.generate("disaster", size=1)
    found = mw.solve(instance, method=method, params={"iterations": 100})
    assert found.objective == pytest.approx(mw.solve(instance).objective, rel=0.03)


def test_refuses_a_population_too_large_to_hold():
    with pytest.raises(mw.InputError, match="too much memory"):
        mw.solve(mw.generate("disaster", zones=2500), method="de", params={"population": 10_000})


class HastyBench(Bench):
    def run(self, trials):
        hasty = {"method": "pso", "time_limit": None}
        trials = [replace(trial, **hasty) if trial.method == "auto" else trial for trial in trials]
        return super().run([replace(trial, params={"iterations": 2}) for trial in trials])


def test_reproduce_sets_our_results_beside_the_papers():
    with HastyBench(jobs=1) as bench:
        free, limited, improvements, modes = sheets = reproduce(bench, "quick")
    assert [len(sheet.shown()) for sheet in sheets] == [2, 2, 4, 3]
    assert (free.rows[1][5], limited.rows[1][8], improvements.rows[3][3]) == (0.37, 2.67, 2.608)
    assert [row[-1] for row in modes.shown()] == ["0.00", "0.08", "4.21"]
    assert {len(row) for row in (*printed.GAP.values(), *printed.RI.values())} == {20}
