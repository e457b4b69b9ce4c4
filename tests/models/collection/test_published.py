import math

import numpy as np
import pytest
from hypothesis import given

from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.experiments.trials import Outcome
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.io.generating import generate
from milpwaste.models.collection.methods import MODEL
from milpwaste.models.collection.published import neighbourhoods
from milpwaste.models.collection.published.allocation import allocate, by_regret, improve
from milpwaste.models.collection.published.experiments import reproduce
from milpwaste.models.collection.published.pflg import clusters_of, locate
from milpwaste.models.collection.published.problem import problem_of
from tests.models.collection.tiny import tiny_cases
from tests.support import collection


def road(places, amounts, capacity):
    """A source and a site at each place along a line."""
    sources = [f"N{n},{x},0,{amount}" for n, (x, amount) in enumerate(zip(places, amounts))]
    sites = [f"N{n},{x},0,100,{capacity}" for n, x in enumerate(places)]
    tables = " / ".join(["id,x,y,amount", *sources]), " / ".join(["id,x,y,fixed_cost,capacity", *sites])
    return problem_of(collection(*tables, {"transport_cost": 1}))


def neighbours(problem, neighbourhood, site_of):
    state, random = (
        neighbourhoods.state_from(problem, neighbourhood, np.array(site_of)),
        new_random_state(np.random.default_rng(0)),
    )
    found = {}
    for _ in range(200):
        if (cost := neighbourhoods.propose(state, random)) < math.inf:
            found[tuple(state.next_site_of.tolist())] = cost
    return found


def ran(instance, method, **params):
    run = Run(instance, Options(method, params=params))
    MODEL.run_heuristic(run)
    return run


def test_the_cheapest_pairs_merge_while_they_fit():
    clusters = clusters_of(road([0, 2, 3, 10], [1, 1, 1, 1], 2))
    assert sorted(members.tolist() for members in clusters) == [[0, 3], [1, 2]]


def test_the_source_with_most_to_lose_goes_first():
    problem = road([0, 4, 1, 10], [1, 1, 1, 1], 2)
    assert by_regret(problem, np.array([True, False, False, True]), np.zeros(4)).tolist() == [0, 3, 0, 3]


def test_the_greatest_saving_takes_the_last_room():
    problem, site_of = road([0, 4, 1, 10], [1, 1, 1, 1], 2), np.array([0, 3, 3, 3])
    improve(problem, np.array([True, False, False, True]), site_of, np.array([1.0, 0, 0, 3]))
    assert site_of.tolist() == [0, 3, 0, 3]


def test_sources_stay_with_their_clusters_when_one_is_stranded():
    problem = road([0, 1, 5, 6], [2, 2, 3, 3], 5)
    chosen = np.array([True, False, False, True])
    assert allocate(problem, chosen, np.array([0, 3, 0, 3]))[1].tolist() == [0, 3, 0, 3]


def test_pfl_g_tries_every_choice_or_descends():
    problem = road([0, 1, 2, 20, 21, 22], [1] * 6, 3)
    every, descent = (list(locate(problem, limit))[-1] for limit in (9, 8))
    assert (every.iteration, descent.iteration) == (9, 4)
    assert (every.cost, every.best.tolist(), descent.cost) == (204, [1, 1, 1, 4, 4, 4], 204)


def test_recluster_moves_a_cluster_to_a_site_within_it():
    found = neighbours(road([0, 1, 3, 10], [1] * 4, 3), neighbourhoods.RECLUSTER, [0, 0, 0, 3])
    assert found == {(1, 1, 1, 3): 203, (2, 2, 2, 3): 205}


def test_add_fills_a_new_site_and_an_emptied_one_closes():
    found = neighbours(road([0, 1, 3, 10], [1] * 4, 2), neighbourhoods.ADD, [0, 0, 3, 3])
    assert found == {(1, 1, 3, 3): 208, (0, 2, 2, 3): 302}


def test_reinsert_sends_the_farthest_to_the_nearest_site_with_room():
    found = neighbours(road([0, 1, 9, 10], [1] * 4, 2), neighbourhoods.REINSERT, [0, 3, 0, 3])
    assert found == {(0, 0, 3, 3): 202}


@pytest.mark.parametrize("method", MODEL.published)
@given(case=tiny_cases())
def test_never_beats_the_optimum(case, method):
    instance, optimum = case
    run = ran(instance, method, patience=200)
    assert run.best_cost >= optimum - 1e-6
    assert run.state.best or "found no plan" in " ".join(run.state.messages)


@given(case=tiny_cases())
def test_prices_are_the_checkers(case):
    instance, _ = case
    last = list(locate(problem_of(instance), 1000))[-1]
    assert ran(instance, "pfl-g").best_cost == pytest.approx(last.cost)


def test_annealing_improves_on_its_start():
    instance = generate("collection", 0, {"size": 50})
    assert ran(instance, "sa-add", patience=2000).best_cost < ran(instance, "pfl-g").best_cost


def test_reproduce_sets_our_results_beside_the_papers():
    def outcome(trial):
        if trial.method == "auto":
            proven = len(trial.instance.amount) == 10
            return Outcome("optimal" if proven else "feasible", 80, 1, bound=80 if proven else 50)
        return Outcome("feasible", 100 if trial.method == "pfl-g" else 90, 2)

    class StandIn:
        def run_groups(self, groups):
            return {key: [outcome(trial) for trial in trials] for key, trials in groups.items()}

    improvements, seconds, gaps = sheets = reproduce(StandIn(), "quick")
    assert all(sheet.shown() for sheet in sheets)
    assert improvements.rows[-2:] == [
        ["tight", 50, "ours", *[10] * 6],
        ["tight", 50, "paper", 2.34, 4.34, 4.51, 2.38, 2.80, 4.72],
    ]
    assert seconds.rows[0] == [10, "ours", *[2] * 7]
    assert [row[2:5] for row in gaps.rows[:3]] == [
        ["optimum", 25, 12.5],
        ["auto's plan", 25, 12.5],
        ["auto's bound", 100, 80],
    ]
