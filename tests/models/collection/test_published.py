import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from milpwaste.algorithms.kernels import new_random_state
from milpwaste.core.experiments.trials import Outcome
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.io.generating import generate
from milpwaste.models.collection.methods import MODEL
from milpwaste.models.collection.published import neighbourhoods
from milpwaste.models.collection.published.allocation import allocate, by_cheapest_costs, by_largest_costs, improve
from milpwaste.models.collection.published.experiments import reproduce
from milpwaste.models.collection.published.parameters import REGRETS, SITE_CHOICES, STRANDED, PflgParameters
from milpwaste.models.collection.published.pflg import clusters_of, locate
from milpwaste.models.collection.published.problem import problem_of
from tests.models.collection.tiny import tiny_cases
from tests.support import collection


def road(places, amounts, capacity, **settings):
    """A source and a site at each place along a line."""
    sources = [f"N{n},{x},0,{amount}" for n, (x, amount) in enumerate(zip(places, amounts))]
    sites = [f"N{n},{x},0,100,{capacity}" for n, x in enumerate(places)]
    tables = " / ".join(["id,x,y,amount", *sources]), " / ".join(["id,x,y,fixed_cost,capacity", *sites])
    return problem_of(collection(*tables, {"transport_cost": 1, **settings}))


def neighbours(problem, neighbourhood, site_of, reallocate=False):
    state, random = (
        neighbourhoods.state_from(problem, neighbourhood, np.array(site_of), reallocate),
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
    assert by_cheapest_costs(problem, np.array([True, False, False, True]), np.zeros(4)).tolist() == [0, 3, 0, 3]


def test_the_printed_regret_looks_at_the_two_dearest_sites():
    # Source 2 has more to lose than source 1, but for both the two dearest sites differ by 1.
    problem, chosen = road([0, 4, -1, 10, 11], [1, 1, 1, 1, 1], 2), np.array([True, False, False, True, True])
    assert by_largest_costs(problem, chosen, chosen, np.zeros(5)).tolist() == [0, 0, 3, 3, 4]
    assert by_cheapest_costs(problem, chosen, np.zeros(5)).tolist() == [0, 3, 0, 3, 4]


def test_the_greatest_saving_takes_the_last_room():
    problem, site_of = road([0, 4, 1, 10], [1, 1, 1, 1], 2), np.array([0, 3, 3, 3])
    improve(problem, np.array([True, False, False, True]), site_of, np.array([1.0, 0, 0, 3]))
    assert site_of.tolist() == [0, 3, 0, 3]


@pytest.mark.parametrize(
    ("stranded", "settings", "cost"),
    [
        ("clusters", {}, 200 + 2 * 9 + 3 * 5),
        ("nearest", {}, 300 + 2 * 1),
        ("cheapest", {}, 300 + 2 * 1),
        ("nearest", {"max_sites": 2}, 200 + 2 * 9 + 3 * 5),
        ("discard", {}, math.inf),
    ],
)
def test_where_a_stranded_source_goes(stranded, settings, cost):
    problem, chosen = road([0, 1, 5, 10], [2, 2, 3, 3], 5, **settings), np.array([True, False, False, True])
    parameters = PflgParameters(stranded=stranded)
    assert allocate(problem, chosen, np.array([0, 3, 0, 3]), parameters)[0] == cost


def test_a_stranded_source_may_pass_a_near_site_for_a_cheap_one():
    problem = road([0, 1, 5, 10], [2, 2, 3, 3], 5)._replace(fixed_cost=np.array([100.0, 50, 100, 100]))
    chosen, by_cluster = np.array([True, False, False, True]), np.array([0, 3, 0, 3])
    sites = {
        way: allocate(problem, chosen, by_cluster, PflgParameters(stranded=way))[1][2]
        for way in ("nearest", "cheapest")
    }
    assert sites == {"nearest": 2, "cheapest": 1}


def test_pfl_g_tries_every_choice_or_descends():
    problem = road([0, 1, 2, 20, 21, 22], [1] * 6, 3)
    every, descent, in_order = (
        list(locate(problem, PflgParameters(limit, way)))[-1]
        for limit, way in ((9, "descent"), (8, "descent"), (8, "in-order"))
    )
    assert (every.iteration, descent.iteration, in_order.iteration) == (9, 4, 8)
    assert (every.cost, every.best.tolist(), descent.cost) == (204, [1, 1, 1, 4, 4, 4], 204)


def test_a_descent_goes_on_where_one_pass_ends():
    problem = problem_of(generate("collection", 0, {"size": 50}))
    once, descent = ([step.cost for step in locate(problem, PflgParameters(1, way))] for way in ("one-pass", "descent"))
    assert descent[: len(once)] == once
    assert len(descent) > len(once)


def test_recluster_moves_a_cluster_to_a_site_within_it():
    found = neighbours(road([0, 1, 3, 10], [1] * 4, 3), neighbourhoods.RECLUSTER, [0, 0, 0, 3])
    assert found == {(1, 1, 1, 3): 203, (2, 2, 2, 3): 205}


def test_add_fills_a_new_site_and_an_emptied_one_closes():
    found = neighbours(road([0, 1, 3, 10], [1] * 4, 2), neighbourhoods.ADD, [0, 0, 3, 3])
    assert found == {(1, 1, 3, 3): 208, (0, 2, 2, 3): 302}


def test_reallocation_brings_other_sources_to_a_moved_site():
    problem = road([0, 6, 7, 20], [1] * 4, 3)
    assert neighbours(problem, neighbourhoods.RECLUSTER, [0, 0, 3, 3])[1, 1, 3, 3] == 219
    assert neighbours(problem, neighbourhoods.RECLUSTER, [0, 0, 3, 3], reallocate=True)[1, 1, 1, 3] == 207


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


@given(tiny_cases(), st.sampled_from(REGRETS), st.sampled_from(STRANDED), st.sampled_from(SITE_CHOICES))
def test_prices_are_the_checkers(case, regret, stranded, site_choices):
    instance, _ = case
    reading = {"regret": regret, "stranded": stranded, "site_choices": site_choices, "alternatives": 2}
    last = list(locate(problem_of(instance), PflgParameters(**reading)))[-1]
    assert ran(instance, "pfl-g", **reading).best_cost == pytest.approx(last.cost)


def test_annealing_improves_on_its_start():
    instance = generate("collection", 0, {"size": 50})
    assert ran(instance, "sa-add", patience=2000).best_cost < ran(instance, "pfl-g").best_cost


def test_the_printed_regret_leaves_reinsertion_more_to_gain():
    instances = [generate("collection", seed, {"size": 100}) for seed in range(3)]

    def gain(regret):
        reading = {"regret": regret, "alternatives": 1}
        return sum(
            ran(instance, "pfl-g", **reading).best_cost
            - ran(instance, "sa-reinsert", patience=500, **reading).best_cost
            for instance in instances
        )

    assert gain("largest") > 2 * gain("cheapest")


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


@pytest.mark.parametrize(
    ("method", "more", "cost"), [("pfl-g", {}, 209_850), ("tabu-recluster", {"neighbours": 1}, 209_834)]
)
def test_the_released_reading_gives_the_released_plans(method, more, cost):
    reading = {"regret": "cheapest", "stranded": "clusters", "site_choices": "descent", **more}
    run = Run(generate("collection", 3, {"size": 30}), Options(method, seed=2, params=reading))
    MODEL.run_heuristic(run)
    assert run.best_cost == cost
