import time

import pytest

import milpwaste as mw
from tests.support import collection

INSTANCE = collection("id,x,y,amount / A,0,0,1", "id,x,y,fixed_cost / N,0,0,100 / S,0,0,125 / W,0,0,150")


def improving(instance):
    for site in "WSW":
        yield mw.complete(instance, site)


def failing(instance):
    yield mw.complete(instance, "S")
    yield mw.complete(instance, "Nowhere")


def test_a_generator_has_a_curve_and_keeps_its_best():
    result = mw.solve(INSTANCE, method=improving)
    assert (result.method, result.status, result.objective, result.bound) == ("improving", "feasible", 125, None)
    assert [point.objective for point in result.history] == [150, 125]


def test_an_endless_generator_is_stopped_between_yields():
    plan = mw.complete(INSTANCE, "S")

    def endless(instance):
        while True:
            yield plan

    result = mw.solve(INSTANCE, method=endless, time_limit=0.2)
    assert (result.stopped_by, result.objective) == ("time", 125)


def test_an_error_names_the_users_line_and_loses_no_plan():
    result = mw.solve(INSTANCE, method=failing)
    assert result.objective == 125
    assert f"test_own_heuristic.py, line {failing.__code__.co_firstlineno + 2}" in result.messages[-1]
    assert "no facility 'Nowhere'" in result.messages[-1]


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda instance: ["N"], "gave a list"),
        (lambda instance: None, "gave no plan"),
        (lambda instance: mw.Plan((), ()), "breaks a rule"),
        (lambda: None, "TypeError"),
    ],
)
def test_a_run_without_a_plan_says_why(function, words):
    result = mw.solve(INSTANCE, method=function)
    assert result.status == "unknown"
    assert words in result.messages[-1]


def test_a_function_is_a_warm_start_whose_time_counts():
    def slow(instance):
        time.sleep(0.5)
        return mw.complete(instance, "S")

    result = mw.solve(INSTANCE, method="milp", warm_start=slow)
    assert (result.warm_start.method, result.warm_start.objective, result.warm_start.accepted) == ("slow", 125, True)
    assert (result.status, result.objective) == ("optimal", 100)
    times = [point.seconds for point in result.history]
    assert times[0] >= 0.5 and times == sorted(times) and times[-1] <= result.seconds


def test_a_start_that_uses_up_the_time_is_not_lost():
    plan = mw.complete(INSTANCE, "S")
    result = mw.solve(INSTANCE, method="milp", warm_start=lambda _: time.sleep(0.7) or plan, time_limit=0.1)
    assert (result.objective, result.stopped_by, result.warm_start.accepted) == (125, "time", False)


def test_the_solve_goes_on_after_a_start_that_raises():
    result = mw.solve(INSTANCE, method="milp", warm_start=lambda instance: 1 / 0)
    assert (result.status, result.warm_start) == ("optimal", None)
    assert "ZeroDivisionError" in result.messages[0]


def test_a_comparison_goes_on_after_an_error():
    comparison = mw.compare(INSTANCE, [lambda instance: 1 / 0, failing, improving], runs=2)
    assert comparison.rows["plans"].tolist() == [0, 2, 2]
    assert ["ZeroDivisionError" in comparison.messages[0], "Nowhere" in comparison.messages[1]] == [True, True]
    assert comparison.curves.query("method == 'improving'")["objective"].tolist() == [150, 125] * 2
