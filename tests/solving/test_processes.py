import json
import os
import signal
import subprocess
import sys
import time

import pytest

import milpwaste as mw
from milpwaste.solving import processes


@pytest.fixture(scope="module")
def large():
    mw.solve(mw.example())  # any compiling happens here
    return mw.generate("collection", size=500)


def test_the_deadline_holds_while_a_model_is_being_built(large):
    started = time.monotonic()
    result = mw.solve(large, method="milp", time_limit=0.5)
    assert time.monotonic() - started < 5
    assert (result.status, result.stopped_by, result.bound) == ("unknown", "time", None)


def test_ctrl_c_keeps_the_best_plan_and_leaves_no_process(large):
    worker = processes.acquire()
    processes.release(worker)

    def press(progress):
        if progress.objective:
            signal.raise_signal(signal.SIGINT)

    result = mw.solve(large, on_progress=press)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert mw.check(large, result).feasible
    assert not worker.alive


def test_a_worker_that_dies_leaves_its_plan(large):
    worker = processes.acquire()
    processes.release(worker)
    result = mw.solve(large, on_progress=lambda progress: progress.objective and worker.end())
    assert result.status == "feasible"
    assert "ended early" in result.messages[0]


def test_a_short_limit_on_a_large_instance_keeps_the_best_plan(large):
    started = time.monotonic()
    result = mw.solve(large, time_limit=2)
    assert time.monotonic() - started < 8
    assert (result.stopped_by, result.status) == ("time", "feasible" if result.plan else "unknown")


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text("import milpwaste as mw\nprint('once')\nprint(mw.solve(mw.example()).status)\n")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout == "once\noptimal\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_writes_the_plan(large, tmp_path):
    mw.export(large, tmp_path / "large")
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "milpwaste", "solve", tmp_path / "large", "-o", tmp_path / "plan.json"]
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment) as solving:
        os.close(terminal)
        shown = b""
        while b"best plan 2," not in shown:
            shown += os.read(screen, 4096)
        solving.send_signal(signal.SIGINT)
    os.close(screen)
    assert solving.returncode == 0
    assert json.loads((tmp_path / "plan.json").read_text())["stopped_by"] == "interrupt"


@pytest.mark.parametrize(
    "options",
    [{"method": "serach"}, {"solver": "x"}, {"time_limit": 0}, {"gap": -1}, {"seed": -1}, {"params": {"a": 1}}],
)
def test_bad_options_are_input_errors(options):
    with pytest.raises(mw.InputError):
        mw.solve(mw.example(), **options)


def test_a_solver_that_stops_for_time_says_so(solver):
    result = mw.solve(mw.generate("collection", size=100), method="milp", solver=solver, time_limit=6, gap=0)
    assert result.stopped_by == "time"
    assert result.status != "optimal"
