"""Choosing a solver, its options and its log, as a user does."""

import signal
import sys

import pytest

import milpwaste as mw
from milpwaste.core.runtime.options import INTERRUPTIBLE
from milpwaste.errors import FAULT
from tests.support import assert_optimal, solved

EXAMPLE = "instances/collection"
GAP = {"highs": "mip_rel_gap", "cbc": "ratioGap", "scip": "limits/gap", "gurobi": "MIPGap"}
BANNER = {"highs": "HiGHS", "cbc": "CBC MILP Solver", "scip": "SCIP Status", "gurobi": "Gurobi Optimizer"}
OF_EACH_TYPE = {
    "highs": {"mip_detect_symmetry": False, "mip_max_nodes": 10**6, "mip_heuristic_effort": 0.5, "presolve": "off"},
    "cbc": {"heuristics": False, "maxNodes": 10**6, "primalWeight": 1e11, "cuts": "root"},
    "scip": {"lp/presolving": False, "limits/nodes": 10**6, "limits/memory": 999.5, "branching/scorefunc": "s"},
    "gurobi": {"mipfocus": 2, "Heuristics": 0.5, "NodeLimit": 10**6, "NodefileDir": "."},
}
SPOILS_PROOF = {"highs": "objective_bound", "cbc": "cutoff", "gurobi": "Cutoff"}


@pytest.mark.parametrize("kind", [str, lambda value: value], ids=["text", "typed"])
def test_options_of_each_type_are_taken(solver, kind):
    options = {name: kind(value) for name, value in OF_EACH_TYPE[solver].items()}
    result = mw.solve(mw.example(), method="milp", solver=solver, solver_options=options)
    assert_optimal(result, solved("collection").objective)


def test_an_option_overrules_ours_and_the_bound_still_holds(solver):
    instance = mw.generate("collection", size=30, seed=1)
    result = mw.solve(instance, method="milp", solver=solver, gap=0, solver_options={GAP[solver]: 0.9})
    assert (result.status, result.stopped_by) == ("feasible", "iterations")
    assert result.bound is None or result.bound <= mw.solve(instance).objective
    assert "solver options" in result.messages[-1]


@pytest.mark.parametrize("typed", ["no_such_option=1", "nosuchoption=1", "{}=wide", "{}=-1", "{}=", "{}"])
def test_a_bad_option_is_named_even_if_no_solver_would_run(cli, solver, typed):
    typed = typed.format(GAP[solver])
    done = cli("solve", EXAMPLE, "--method", "pfl-g", "--solver", solver, "--solver-option", typed)
    assert done.code == 2
    assert typed.partition("=")[0] in done.err


def test_a_cutoff_is_refused_as_it_could_pass_for_a_proof_of_no_plan(solver):
    if solver not in SPOILS_PROOF:
        pytest.skip("It has no such option.")
    with pytest.raises(mw.InputError, match="no proof"):
        mw.solve(mw.example(), solver=solver, solver_options={SPOILS_PROOF[solver]: 1})


@pytest.mark.parametrize("command", [("sweep", EXAMPLE, "max_sites=3"), ("compare", EXAMPLE, "--methods", "milp")])
def test_sweep_and_compare_refuse_a_bad_option(cli, command):
    done = cli(*command, "--solver-option", "mip_rel_gpa=1")
    assert done.code == 2
    assert "mip_rel_gap" in done.err


def test_sweep_and_compare_hand_the_options_on():
    instance, wide = mw.generate("collection", size=30, seed=1), {"mip_rel_gap": 0.9}
    swept = mw.sweep(instance, "sources.amount", ["x1"], method="milp", solver_options=wide)
    compared = mw.compare(instance, ["milp"], runs=1, jobs=1, solver_options=wide)
    assert swept.results[0].status == compared.runs["status"][0] == "feasible"


@pytest.mark.parametrize(("name", "package"), [("scip", "pyscipopt"), ("gurobi", "gurobipy")])
def test_a_missing_solver_says_what_to_install(cli, monkeypatch, name, package):
    monkeypatch.setitem(sys.modules, package, None)
    done = cli("solve", EXAMPLE, "--solver", name)
    assert done.code == 2
    assert f"pip install {package}" in " ".join(done.err.split())


def test_the_log_replaces_the_last_one_and_has_every_call(solver, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (log := tmp_path / "Łódź run.log").write_text("the last solve")
    mw.solve(mw.example(), method="milp", solver=solver, designs=2, log=log.name)
    text = log.read_text(encoding="utf-8")
    assert "the last solve" not in text
    assert text.count(BANNER[solver]) >= text.count(f"milpwaste calls {solver}") >= 2


def test_ctrl_c_keeps_the_solvers_plan_its_bound_and_its_log(solver, tmp_path):
    if solver not in INTERRUPTIBLE:
        pytest.skip("CBC answers only at its end.")

    def press(progress):
        if progress.objective and progress.bound:
            signal.raise_signal(signal.SIGINT)

    instance, log = mw.generate("collection", size=40, capacity="tight", seed=1), tmp_path / "solver.log"
    result = mw.solve(instance, method="milp", solver=solver, gap=0, log=log, on_progress=press)
    assert (result.status, result.stopped_by, result.bound_by) == ("feasible", "interrupt", solver)
    assert len(log.read_text().splitlines()) > 8


def test_the_log_says_if_no_solver_ran(cli, tmp_path):
    assert cli("solve", EXAMPLE, "--method", "pfl-g", "--log", tmp_path / "a.log").code == 0
    assert (tmp_path / "a.log").read_text().startswith("No solver ran")


@pytest.mark.parametrize("log", ["missing/a.log", ".", "study.json", "plan.json"])
def test_a_bad_place_for_the_log_is_refused(cli, tmp_path, log):
    mw.export(mw.example(), study := tmp_path / "study.json")
    before = study.read_bytes()
    assert cli("solve", study, "--log", tmp_path / log, "-o", tmp_path / "plan.json").code == 2
    assert (list(tmp_path.glob("*.*")), study.read_bytes()) == ([study], before)


@pytest.fixture
def too_large_for_gurobi():
    gurobipy = pytest.importorskip("gurobipy")
    with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as model:
        model.addVars(3000)
        try:
            model.optimize()
        except gurobipy.GurobiError:
            return mw.generate("collection", size=60, seed=1)
    pytest.skip("This licence has no limit on size.")


def test_a_model_too_large_for_gurobis_licence_says_so(too_large_for_gurobi):
    with pytest.raises(mw.SolveError, match=r"^The model is too large for Gurobi's free licence"):
        mw.solve(too_large_for_gurobi, method="milp", solver="gurobi")


def test_the_plan_so_far_outlives_gurobis_licence(too_large_for_gurobi):
    result = mw.solve(too_large_for_gurobi, method="milp", solver="gurobi", warm_start="pfl-g", gap=0)
    assert mw.check(too_large_for_gurobi, result).feasible
    assert "too large for Gurobi" in result.messages[0]
    assert not [message for message in result.messages if FAULT in message or "no proof" in message]
