import pytest

from milpwaste.core.experiments.convergence import performance_profiles, primal_integral, time_to_target
from milpwaste.core.experiments.measures import holm
from milpwaste.core.experiments.trials import Outcome
from milpwaste.harness.runs import InstanceRuns, speed_of

CURVE = [[1, 125], [3, 100]]


@pytest.mark.parametrize(
    ("curve", "best", "horizon", "area"),
    [
        (CURVE, 100, 10, 1 + 2 * 0.2),
        (CURVE, 100, 2, 1 + 0.2),
        (CURVE, 50, 10, 1 + 2 * 0.6 + 7 * 0.5),
        ([], 100, 10, 10),
        ([[1, 5], [2, -50]], -100, 4, 2 + 2 * 0.5),
        ([[1, 0]], 0, 4, 1),
    ],
)
def test_the_primal_integral_by_hand(curve, best, horizon, area):
    assert primal_integral(curve, best, horizon) == pytest.approx(area)


def test_time_to_target_by_hand():
    assert [time_to_target(CURVE, 100, percent) for percent in (0, 24, 25)] == [3, 3, 1]
    assert time_to_target(CURVE, 90, 1) is None
    assert time_to_target([[1, -98], [2, -99]], -100, 1) == 2


def test_performance_profiles_by_hand():
    profiles = performance_profiles({"a": [1, 6, 2, None], "b": [2, 2, None, None], "c": [None] * 4})
    assert profiles == {"a": [(1, 0.5), (3, 0.75)], "b": [(1, 0.25), (2, 0.5)], "c": [(1, 0)]}
    assert performance_profiles({"a": [0.0], "b": [0.002]})["b"] == [(1, 0), (2, 1)]


def test_holm_by_hand():
    assert holm([0.01, 0.04, None, 0.03, 0.005]) == pytest.approx([0.03, 0.06, None, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_runs_share_the_best_known_cost_and_the_horizon():
    runs = {"a": [Outcome("feasible", 100, 4, curve=CURVE), Outcome("unknown", None, 10), Outcome("feasible", 100, 5)]}
    rows = list(InstanceRuns("study", runs, Outcome("feasible", 110, 1), 7, None, 1.0).rows())
    assert [(row["seed"], row["time_to_target"]) for row in rows] == [(7, 3), (8, None), (9, 5)]
    assert speed_of(rows) == pytest.approx(
        {"reached_target": 2, "median_time_to_target": 5, "mean_primal_integral": (1.4 + 10 + 5) / 3}
    )
