import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import milpwaste as mw
from milpwaste.core.catalogue import check
from milpwaste.core.experiments.trials import Outcome
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.modelling.request import Request
from milpwaste.models.bulky.published.experiments import design_text, reproduce
from milpwaste.models.bulky.published.methods import NO_PLAN
from milpwaste.models.bulky.published.nearest import NearestSitePricer
from milpwaste.models.bulky.published.pricing import PopulationPricer
from milpwaste.models.bulky.published.repair import RepairRules, repair
from milpwaste.solving.methods import run_method
from tests.models.bulky.test_sampling import QUICK, study
from tests.models.bulky.tiny import by_hand, tiny_cases

SMALL = {"harmony": {"memory": 4, "iterations": 5}, "ga": {"population": 6, "generations": 5}}


def solved(instance, method, **params):
    options = Options(method, time_limit=math.inf, params={"values": "no", **SMALL.get(method, {}), **params})
    run = Run(instance, options)
    run_method(run, Request(instance, options))
    return run.state


def repaired(design, least, most, forced=()):
    """Three sites with two procedures each, of minimum 4 and capacity 10. The second procedure needs no repair."""
    site, procedure = np.divmod(np.arange(6), 2)
    limits = (np.full(6, 4.0), np.full(6, 10.0), np.isin(np.arange(6), forced), np.ones(6, dtype=bool))
    designs = np.array([[bit == "1" for bit in design.replace(" ", "")]])
    repair(RepairRules(site, procedure, *limits, np.array([least, 99.0]), np.array([most, 0.0])), designs)
    return " ".join(f"{one:d}{two:d}" for one, two in designs.reshape(3, 2).tolist())


def test_repair_closes_lone_procedures_first_and_keeps_one():
    assert repaired("11 10 11", least=8, most=8) == "11 00 11"
    assert repaired("11 10 11", least=0, most=0) == "01 00 11"
    assert repaired("11 10 11", least=0, most=0, forced=[2]) == "01 10 01"


def test_repair_opens_at_open_sites_first():
    assert repaired("00 00 01", least=9, most=9) == "00 00 11"
    assert repaired("00 00 01", least=9, most=11) == "10 00 11"


def test_a_point_uses_its_nearest_site_even_if_that_is_dear_and_full():
    options = "site,procedure,fixed_cost,capacity,unit_cost / S,repair,20,5,100 / T,repair,30,,5"
    instance = by_hand({"overflow_penalty": 10}, options=options)
    # Fixed 160; A's mean of 6 at 2 * (1 + 1) + 100; B's 6 at 2 * (1 + 0.5) + 5; 3 too many in one scenario of two.
    assert PopulationPricer(instance).price(np.ones((1, 2), dtype=bool)).tolist() == [160 + 624 + 48 + 15]


@settings(max_examples=60)
@given(tiny_cases())
def test_no_plan_is_under_the_optimum_and_prices_are_the_checkers(case):
    instance, optimum, _ = case
    for method in SMALL:
        state = solved(instance, method)
        if state.best:
            assert state.best.objective >= optimum * (1 - 1e-9)
        else:
            assert state.infeasible or NO_PLAN in state.messages
    pricer, designs = PopulationPricer(instance), np.random.default_rng(0).random((4, len(instance.options))) < 0.5
    for price, design in zip(pricer.price(designs), designs):
        verdict = check(instance, NearestSitePricer(instance).plan(design))
        if verdict.feasible:
            assert pricer.ceiling > price == pytest.approx(verdict.objective)
        elif not any(instance.obstacles()):
            assert price > pricer.ceiling


@pytest.mark.parametrize("method", SMALL)
def test_the_sampling_loop_keeps_the_methods_own_flows(method):
    tables = study([(3, 1.0)], capacity=13, penalty=6)
    tables["options"][0] |= {"unit_cost": 50, "status": "open"}
    tables["options"][1] |= {"status": "open"}
    instance = mw.from_tables(tables)
    state = solved(instance, method, **QUICK, values="yes")
    statistics, nearest = state.details["sampling"], 55 + 3 * (51 + 53 + 3)
    assert [state.objective, statistics["upper"]["mean"], statistics["heuristic_mean"]] == [nearest] * 3
    assert (statistics["lower"], statistics["gap_percent"]) == (None, None)
    assert solved(instance, "search", **QUICK).objective < nearest


def test_an_unsafe_design_is_not_reinforced_and_its_gap_enlarges_the_samples():
    instance = mw.from_tables(study([(1, 0.95), (6, 0.05)], capacity=13, penalty=1e9))
    state = solved(instance, "harmony", **QUICK | {"evaluation": 100_000, "rounds": 2})
    assert [row.id for row in state.best.plan.openings if row.option] == ["S"]
    assert state.details["sampling"]["scenarios"] == 8


def test_the_sampling_loop_says_when_nearest_flows_cannot_fit():
    instance = mw.from_tables(study([(6, 1.0)], capacity=13, penalty=None))
    tables = study([(6, 1.0)], capacity=13, penalty=None)
    tables["options"][0]["capacity"] = 7
    assert solved(instance, "ga", **QUICK).best
    state = solved(mw.from_tables(tables), "ga", **QUICK)
    assert (state.best, state.infeasible, state.messages) == (None, False, (NO_PLAN,))


def test_reproduce_gives_whole_sheets():
    def shrunk(trial):
        params = {"samples": 2, "scenarios": 2, "evaluation": 20, "rounds": 1}
        state = solved(trial.instance, trial.method.replace("auto", "search"), **params)
        outcome = Outcome("feasible", state.objective, 1.0, details=state.details, model="bulky")
        return replace(outcome, opened=[list(row[:3]) for row in state.best.plan.openings])

    class SmallBench:
        def run_groups(self, groups):
            return {key: [shrunk(trial) for trial in trials] for key, trials in groups.items()}

    sheets = reproduce(SmallBench(), "quick")
    assert [len(sheet.shown()) for sheet in sheets] == [6, 2, 1, 3, 2, 2]
    opened = [["sites", "S1", ""], ["options", "S5", "furniture"], ["options", "S1", "wood"]]
    assert design_text(Outcome("feasible", 1.0, 1.0, opened=opened)) == "1:5 5:1"
