"""The parts of `search`, each against an exact price or brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.arrays.stocks import LANDFILLS, STATIONS
from milpwaste.models.municipal.search.estimate import estimate, look_ahead, new_estimate, new_workspace
from milpwaste.models.municipal.search.screening import least_rise
from milpwaste.models.municipal.search.starts import cheapest_cover
from tests.models.municipal.tiny import designs, tiny_tables

seeds = st.integers(0, 10**6)


def two_stages(seed, least_haul=0):
    """Fixed costs dominate, and hauls differ little, as in the set of Fernandes and others."""
    rng = np.random.default_rng(seed)
    towns, stations, landfills = ([f"{letter}{at}" for at in range(count)] for letter, count in zip("GKL", (12, 8, 6)))

    def facilities(ids, size):
        return [
            {"id": name, "fixed_cost": int(rng.integers(800, 1200)), "capacity": int(rng.integers(size, 2 * size))}
            for name in ids
        ]

    legs = (*itertools.product(towns, stations), *itertools.product(stations, landfills))
    return mw.from_tables(
        {
            "settings": {"model": "municipal"},
            "sources": [{"id": name, "amount": int(rng.integers(10, 20))} for name in towns],
            "transfer_stations": facilities(stations, 35),
            "landfills": facilities(landfills, 45),
            "distances": [
                {"from": start, "to": end, "distance": least_haul + int(rng.integers(10))} for start, end in legs
            ],
        }
    )


def estimated(arcs, work, design):
    solution = new_estimate(design, arcs.intake.shape[1])
    look_ahead(arcs.candidates, arcs.stocks, work, solution, design, 0)
    return solution, estimate(arcs.candidates, arcs.stocks, work, solution, 0)


@given(tables=tiny_tables())
def test_an_estimate_without_a_penalty_is_the_cost_of_some_plan(tables):
    run = Run(mw.from_tables(tables), Options())
    arcs = ArcProgram(run.instance)
    work = new_workspace(arcs.candidates, arcs.stocks)
    for design in itertools.islice(designs(arcs), 8):
        solution, cost = estimated(arcs, work, design)
        assert solution.penalty.any() or arcs.price(run, design) <= cost * (1 + 1e-7) + 1e-9


@given(seed=seeds)
def test_screening_never_overstates_a_move_and_sees_a_lack_of_room(seed):
    instance, rng = two_stages(seed), np.random.default_rng(seed)
    arcs = ArcProgram(instance)
    candidates, work = arcs.candidates, new_workspace(arcs.candidates, arcs.stocks)
    design = cheapest_cover(instance, candidates)
    current, _ = estimated(arcs, work, design)
    landfills = candidates.tier == LANDFILLS
    closing, opening = (rng.choice(np.flatnonzero(landfills & (design == state))) for state in (True, False))
    for changed in [closing], [opening], [closing, opening]:
        trial, after = design.copy(), current._replace(**{k: v.copy() for k, v in current._asdict().items()})
        trial[changed] = ~trial[changed]
        after.design[:] = trial
        look_ahead(candidates, arcs.stocks, work, current, trial, LANDFILLS)
        least = least_rise(candidates, arcs.stocks, work, current, trial, LANDFILLS)
        rise = estimate(candidates, arcs.stocks, work, after, LANDFILLS) - current.cost.sum()
        assert least <= rise + 1e-6
        if changed == [closing] and not current.penalty.any():
            assert least > -candidates.fixed_cost[closing]


@given(seed=seeds)
def test_the_first_design_has_the_cheapest_stations_with_enough_room(seed):
    instance = two_stages(seed)
    candidates, stations = ArcProgram(instance).candidates, instance.tiers[STATIONS]
    subsets = np.array(list(itertools.product([0, 1], repeat=len(stations))))
    cheapest = (subsets @ stations.fixed_cost)[subsets @ stations.capacity >= instance.amount.sum()].min()
    assert cheapest_cover(instance, candidates)[: len(stations)] @ stations.fixed_cost == cheapest


@settings(max_examples=4)
@given(seed=seeds, least_haul=st.sampled_from([0, 800]))
def test_search_finds_the_optimum_whatever_every_haul_costs_at_least(seed, least_haul):
    instance = two_stages(seed, least_haul)
    optimum = mw.solve(instance, method="milp", gap=0).objective
    assert mw.solve(instance, method="search").objective == pytest.approx(optimum, abs=30)
