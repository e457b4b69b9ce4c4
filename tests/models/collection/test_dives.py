"""Dives and branches on routes, against the plain MILP, where sites are packed tight."""

import numpy as np
import pytest

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.collection.bounds import site_branching
from milpwaste.models.collection.bounds.ascent import AT_ROOT, ascend, first_multipliers
from milpwaste.models.collection.bounds.cluster_branching import ClusterBranching
from milpwaste.models.collection.bounds.column_generation import new_master
from milpwaste.models.collection.bounds.relaxation import relaxation_of
from milpwaste.models.collection.bounds.short_ascent import usual_multipliers
from milpwaste.models.collection.bounds.tree import CollectionTree
from milpwaste.models.collection.search.districts import CollectionDistricts
from milpwaste.models.collection.search.master_dive import dive_on_master
from milpwaste.models.collection.search.preparation import prepare
from milpwaste.models.collection.search.repacking import Repacking
from milpwaste.models.collection.search.searcher import CollectionSearch


def tight(seed, sources, sites, spare, lopsided=False, **site_columns):
    """The sites together hold `spare` times the waste."""
    rng = np.random.default_rng(seed)
    amount = (rng.lognormal(2, 0.9, sources) if lopsided else rng.uniform(5, 35, sources)).round(1) + 0.1
    capacity = max(spare * amount.sum() / sites, amount.max())
    columns = {"capacity": [capacity] * sites, "fixed_cost": rng.uniform(100, 300, sites).tolist(), **site_columns}

    def places(letter, count):
        return [{"id": f"{letter}{at}", "x": x, "y": y} for at, (x, y) in enumerate(rng.uniform(0, 10, (count, 2)))]

    return mw.from_tables(
        {
            "settings": {"model": "collection", "transport_cost": 1},
            "sources": [row | {"amount": each} for row, each in zip(places("T", sources), amount)],
            "sites": [row | {name: columns[name][at] for name in columns} for at, row in enumerate(places("S", sites))],
        }
    )


@pytest.mark.parametrize("lopsided", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_branching_on_routes_proves_the_optimum_where_every_site_is_needed(seed, lopsided, monkeypatch):
    instance = tight(seed, 22, 4, 1.03, lopsided)
    optimum, run = mw.solve(instance, method="milp", gap=0).objective, Run(instance, Options(time_limit=120))
    monkeypatch.setattr(site_branching, "FEW_ROUTES", -1)
    searcher, tree = CollectionSearch(run), CollectionTree(run)
    tree.ascend_lowest(AT_ROOT, run)
    site_branching.branch_on_sites(run, tree, searcher)
    assert optimum * (1 - 2e-4) <= run.state.bound <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("lopsided", [False, True])
def test_dives_and_districts_alone_come_near_the_optimum_and_keep_each_sites_status(lopsided):
    instance = tight(1, 60, 12, 1.6, lopsided, status=["open", "closed", *[None] * 10])
    run = Run(instance, Options(time_limit=120))
    dives = CollectionDistricts(run, prepare(instance), run.rng())
    for _ in range(3):
        dives.start_afresh(run, None)
    solved = mw.solve(instance, time_limit=120)
    assert solved.bound * (1 - 1e-9) <= run.best_cost <= 1.005 * solved.objective


@pytest.mark.parametrize("most_sources", [300, 60])
@pytest.mark.parametrize("lopsided", [False, True])
def test_repacking_full_sites_comes_near_their_bound(lopsided, most_sources, monkeypatch):
    monkeypatch.setattr("milpwaste.models.collection.search.repacking.MOST_SOURCES", most_sources)
    instance = tight(2, 90, 5, 1.01, lopsided)
    run, root, sources = Run(instance, Options(time_limit=120)), relaxation_of(instance), np.arange(90)
    CollectionSearch(run).anneal_level(run)
    first_cost = run.best_cost
    bound, ascent = ascend(root, first_multipliers(root.problem), first_cost, AT_ROOT, lambda _: False)
    repacking = Repacking(root.problem, usual_multipliers(instance.amount, ascent.multipliers), run.rng())
    for _ in range(10):
        cutoff = run.best_cost - root.problem.offset - 1e-6
        if (site := repacking.on_sites(np.arange(5), sources, ascent.multipliers, cutoff)) is not None:
            verdict = run.offer(instance.plan(sources, site))
            assert verdict.feasible
            assert verdict.objective - root.problem.offset < cutoff
    assert run.best_cost < first_cost
    assert run.best_cost <= 1.002 * (bound + root.problem.offset)


def test_the_many_sites_of_the_first_rough_plan_do_not_rule_out_dives(monkeypatch):
    rng, dived = np.random.default_rng(1), []
    capacity = rng.uniform(10, 160, 100)
    capacity *= 6600 / capacity.sum()
    fixed_cost = rng.uniform(0, 90, 100) + 105 * np.sqrt(capacity)
    instance = tight(1, 100, 100, 1, capacity=capacity.tolist(), fixed_cost=fixed_cost.tolist())
    run = Run(instance, Options(time_limit=120))
    searcher = CollectionSearch(run)
    searcher.anneal_level(run)
    assert not searcher.suits_dives(run)
    monkeypatch.setattr(searcher, "_dive", lambda *_: dived.append(len(run.state.best.plan.openings)))
    searcher.finish(run)
    assert len(dived) == 1
    assert dived[0] < 20


def master_with_cuts(run):
    tree = CollectionTree(run)
    tree.ascend_lowest(AT_ROOT, run)
    master, rng = new_master(tree.relaxation(tree.lowest), tree.lowest.multipliers), run.rng()
    for _ in range(15):
        master.advance(rng)
    return master


@pytest.mark.parametrize("lopsided", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_dives_on_the_master_problem_alone_come_near_the_optimum(seed, lopsided):
    instance = tight(seed, 36, 14, 1.8, lopsided, status=["open", "closed", *[None] * 12])
    optimum, run = mw.solve(instance, method="milp", gap=0).objective, Run(instance, Options(time_limit=120))
    master, rng = master_with_cuts(run), run.rng()
    assert sum(dive_on_master(run, master, rng) for _ in range(3))
    assert master.best.bound - 1e-6 <= optimum <= run.best_cost + 1e-6 <= 1.02 * optimum


def test_annealing_from_the_master_problems_sites_needs_no_plan_to_start_from(monkeypatch):
    instance = mw.generate("collection", size=40, capacity="medium", seed=2)
    run = Run(instance, Options(time_limit=120))
    open_share, searcher = master_with_cuts(run).open_share, CollectionSearch(run.isolated(instance))
    monkeypatch.setattr("milpwaste.models.collection.search.searcher.FRESH_ANNEALING_SHARE", 1e-3)
    searcher.improve(run, lambda: None, open_share)
    assert len(run.state.best.plan.openings) == round(open_share.sum())
    assert run.best_cost <= 1.02 * mw.solve(instance, time_limit=120).objective


def test_annealing_from_a_relaxations_sites_may_run_out_of_time_at_any_step(monkeypatch):
    run = Run(tight(1, 40, 12, 1.3), Options(time_limit=120))
    searcher, open_share = CollectionSearch(run), np.full(12, 0.9)
    searcher.anneal_level(run)
    first_cost = run.best_cost
    searcher.improve(run.stage("search", 0), lambda: None, open_share)
    monkeypatch.setattr("milpwaste.models.collection.search.searcher.FRESH_SHARE", 0)
    searcher.improve(run, lambda: None, open_share)
    assert run.best_cost <= first_cost < np.inf


@pytest.mark.parametrize("seed", range(3))
def test_a_second_tree_beside_the_clusters_keeps_the_bound_true(seed):
    instance = tight(seed, 24, 10, 1.5, lopsided=True)
    optimum, run = mw.solve(instance, method="milp", gap=0).objective, Run(instance, Options(time_limit=120))
    searcher = CollectionSearch(run)
    searcher.anneal_level(run)
    run.prove(0.0, "a test")
    ClusterBranching(run, CollectionTree(run), searcher)._try_site_branching()
    assert 0.98 * optimum <= run.state.bound <= optimum * (1 + 1e-9)
