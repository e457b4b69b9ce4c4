"""With an empty cache of kernels, in a process of its own."""

import json
import os
import subprocess
import sys
import threading

import pytest

import milpwaste as mw
from milpwaste.algorithms.kernel_cache import _allow_compiling
from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.modelling import first_solve

EXAMPLES = ("collection", "municipal", "disaster", "demolition", "bulky", "network-region")
SCRIPT = f"""
import json, milpwaste as mw
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.run import Run
from milpwaste.modelling import first_solve
from milpwaste.modelling.request import Request
from milpwaste.solving.methods import run_method

first_solve.TURN_SECONDS = first_solve.EARLY_SECONDS = first_solve.MOST_SECONDS = 600  # the machine may be busy
found = {{}}
for name in {EXAMPLES}:
    run = Run(mw.example(name), Options())
    run_method(run, Request(run.instance, run.options))
    found[name] = [run.best_cost, run.state.meets(0.0101), run.state.details]
print(json.dumps(found))
"""


def test_the_examples_are_proven_without_compiling_and_cost_the_same(tmp_path):
    cold = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path), first_solve.SWITCH: ""}
    printed = subprocess.run([sys.executable, "-c", SCRIPT], env=cold, capture_output=True, check=True).stdout
    assert list(tmp_path.rglob("*.nbc")) == []
    found = json.loads(printed)
    assert [name for name, (_, is_proven, _) in found.items() if not is_proven] == []
    for name in ("demolition", "bulky"):  # the two that have other code for it
        cost, _, details = found[name]
        warm = mw.solve(mw.example(name))
        assert cost == pytest.approx(warm.objective, rel=1e-4)
        assert details == pytest.approx({key: warm.details[key] for key in details}, abs=1e-4 * cost)


@pytest.mark.parametrize(
    ("is_cached", "is_proven", "steps"),
    [(True, True, ["kernels"]), (False, True, ["solver"]), (False, False, ["solver", "kernels"])],
)
def test_who_does_the_work(is_cached, is_proven, steps, monkeypatch):
    """It is the second thread that lacks a kernel, and the first must not work on without it."""
    monkeypatch.delenv(first_solve.SWITCH)
    run, done, has_begun = Run(mw.example(), Options(threads=2)), [], threading.Event()

    def side(_):
        try:
            is_cached or _allow_compiling()
        finally:
            has_begun.set()

    def with_kernels(run):
        with in_background(run, side) as foreground:
            has_begun.wait()
            done.extend([] if foreground.should_stop else ["kernels"])

    def by_solver(turn):
        done.append("solver")
        turn.say("Out of time.")
        return is_proven

    first_solve.avoiding_compilation(run, with_kernels, by_solver)
    assert (done, bool(run.state.messages)) == (steps, steps == ["solver"])
