"""CBC is a program of its own. However a solve ends, it ends too."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import milpwaste as mw

CUT_SHORT = Path(__file__).with_name("cut_short.py")
SOLVE = ("solve", "hard.json", "--method", "milp", "--solver", "cbc", "--gap", "0", "--json")


@pytest.fixture
def scratch(tmp_path):
    (folder := tmp_path / "Zoë's Łódź files").mkdir()
    return folder


@pytest.fixture
def python(tmp_path, scratch):
    """Runs Python in a terminal of its own, with an awkward temporary folder."""
    environment = {**os.environ, **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))}
    own_terminal = {"start_new_session": True, "creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0)}

    def run(*words):
        command = [sys.executable, *words]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, timeout=200, **own_terminal)

    return run


@pytest.fixture
def cut_short(python, tmp_path):
    mw.export(mw.generate("collection", size=100), tmp_path / "hard.json")

    def run(*words):
        done = python(CUT_SHORT, *words)
        started = [int(pid) for pid in (tmp_path / "started.txt").read_text().split()]
        assert len(started) >= 2  # the worker and CBC
        patience = time.monotonic() + 10
        while (left := [pid for pid in started if is_running(pid)]) and time.monotonic() < patience:
            time.sleep(0.1)
        for pid in left:
            psutil.Process(pid).kill()
        assert not left
        return done

    return run


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_deadline_ends_a_solver_that_overruns(cut_short, scratch):
    assert json.loads(cut_short("overrun", *SOLVE, "--time-limit", "10").stdout)["stopped_by"] == "time"
    assert not any(scratch.iterdir())


def test_ctrl_c_ends_the_solver(cut_short, scratch):
    assert json.loads(cut_short("ctrl-c", *SOLVE, "--time-limit", "600").stdout)["stopped_by"] == "interrupt"
    assert not any(scratch.iterdir())


def test_ctrl_c_ends_a_comparison(cut_short, scratch):
    limits = ("--time-limit", "600", "--exact-time-limit", "0.1")
    done = cut_short("ctrl-c", "compare", "hard.json", "--methods", "milp", "--solver", "cbc", "--jobs", "1", *limits)
    assert (done.returncode, b"Interrupted" in done.stderr) == (1, True)
    assert not any(scratch.iterdir())


def test_a_killed_command_takes_its_solver_along(cut_short):
    assert cut_short("kill", *SOLVE, "--time-limit", "600").stdout == b""


def test_cbc_solves_and_takes_a_start_whatever_the_temporary_folder_is_called(python, tmp_path):
    mw.export(mw.example(), tmp_path / "study")
    command = ("-m", "milpwaste", "solve", "study", "--method", "milp", "--json")
    by_highs = json.loads(python(*command, "-o", "start.json").stdout)
    by_cbc = json.loads(python(*command, "--solver", "cbc", "--warm-start", "start.json").stdout)
    assert (by_cbc["status"], by_cbc["warm_start"]["accepted"]) == ("optimal", True)
    assert by_cbc["objective"] == pytest.approx(by_highs["objective"])
