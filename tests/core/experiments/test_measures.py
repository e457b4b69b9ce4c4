import pytest

from milpwaste.core.experiments.measures import gap, paired_p_value, summarise
from milpwaste.core.experiments.trials import Outcome
from milpwaste.harness.comparison import method_rows, ri_rows


def runs(*costs):
    return [Outcome("feasible" if cost else "unknown", cost, seconds=position) for position, cost in enumerate(costs)]


RUNS = {"pso": runs(102, 104, 106), "de": runs(120, 130, 140)}


def test_gap_by_hand():
    row = next(method_rows("study", RUNS, Outcome("feasible", 100, 1, bound=80)))
    assert row == {
        **{"instance": "study", "method": "pso", "runs": 3, "plans": 3, "best": 102, "mean": 104, "sd": 2},
        **{"mean_seconds": 1, "exact": 100, "bound": 80, "proven": False},
        **{"gap_best_percent": 2, "gap_mean_percent": 4},
        **{"gap_best_to_bound_percent": 27.5, "gap_mean_to_bound_percent": 30},
    }


def test_ri_by_hand():
    (row,) = ri_rows("study", RUNS)
    assert (row["method"], row["over"], row["best_percent"], row["mean_percent"]) == ("pso", "de", 15, 20)
    assert row["p_value"] == pytest.approx(2 / 2**3)  # all three differences have one sign


def test_a_dearer_plan_has_a_positive_gap_when_revenue_exceeds_cost():
    assert gap(-90, -100) == 10


def test_runs_without_a_plan_are_counted_and_left_out():
    assert summarise(runs(5, None, 7))[:4] == (3, 2, 5, 6)
    assert summarise(runs(None))[1:5] == (0, None, None, None)
    assert paired_p_value(runs(5, None), runs(6, 7)) is None
    assert paired_p_value(runs(5, 6), runs(5, 6)) == 1
