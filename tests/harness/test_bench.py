from dataclasses import replace

import pytest
from distributed import LocalCluster

import milpwaste as mw
from milpwaste.core.experiments.trials import Trial
from milpwaste.harness import executors
from milpwaste.harness.bench import Bench
from milpwaste.harness.journal import _key

INSTANCE = mw.generate("disaster", size=3)
TRIALS = [Trial(INSTANCE, "pso", seed, params={"iterations": 20}) for seed in range(8)]


def test_resumes_after_an_interrupt_without_repeating(monkeypatch, tmp_path):
    def interrupt(done, known):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), Bench(jobs=1, on_progress=interrupt) as bench:
        bench.run(TRIALS)
    assert len(list(tmp_path.rglob("*.json"))) == 3

    performed, run_trial = [], executors.run_trial
    monkeypatch.setattr(
        executors, "run_trial", lambda trial, *rest: performed.append(trial.seed) or run_trial(trial, *rest)
    )
    with Bench() as bench:
        assert len(bench.run(TRIALS)) == 8
    assert sorted(performed) == [3, 4, 5, 6, 7]
    assert not list(tmp_path.rglob("*.json"))


def test_a_named_journal_keeps_its_runs_and_survives_damage(tmp_path):
    def outcomes():
        with Bench(journal=tmp_path / "runs") as bench:
            return bench.run(TRIALS[:2])

    first = outcomes()
    assert outcomes() == first  # the seconds too
    next((tmp_path / "runs").iterdir()).write_text("{")
    assert [outcome.objective for outcome in outcomes()] == [outcome.objective for outcome in first]


def test_runs_of_other_settings_are_never_mixed_in():
    changes = [
        {},
        {"instance": mw.change(INSTANCE, settings={"transport_cost": 2})},
        *({"method": "de"}, {"seed": 9}, {"time_limit": 5}, {"params": {"iterations": 21}}),
        *({"warm_start": "de"}, {"solver": "cbc"}, {"gap": 1}, {"solver_options": {"presolve": "off"}}),
    ]
    assert len({_key(replace(TRIALS[0], **change)) for change in changes}) == len(changes)


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed():
    with Bench() as bench:
        expected = [outcome.objective for outcome in bench.run(TRIALS)]
    assert len(set(expected)) > 1
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        killed = []

        def kill_one(done, known):
            if done == 1:
                process = cluster.workers[0].process.process
                killed.append(process.pid)
                cluster.sync(process.kill)

        with Bench(cluster.scheduler_address, on_progress=kill_one) as bench:
            assert [outcome.objective for outcome in bench.run(TRIALS)] == expected
    assert killed
