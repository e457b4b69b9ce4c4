"""Runs trials, and saves each as it finishes."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Self, TypeVar

from milpwaste.core.experiments.trials import Outcome, Trial
from milpwaste.core.runtime.options import cores
from milpwaste.errors import InputError
from milpwaste.harness.executors import locally, on_cluster
from milpwaste.harness.journal import Journal

Key = TypeVar("Key")


class Bench:
    """Use it in a `with` block, which spans one experiment. `on_progress` gets the runs done and those known."""

    def __init__(
        self,
        scheduler: str | None = None,
        journal: Path | None = None,
        jobs: int | None = None,
        on_progress: Callable[[int, int], None] | None = None,
    ) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"The number of jobs must be 1 or more, not {jobs}.")
        self._scheduler, self._journal, self._jobs = scheduler, Journal(journal), jobs or cores()
        self._on_progress = on_progress or (lambda done, known: None)
        self._done = self._known = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure is None:
            self._journal.complete()

    def run(self, trials: Sequence[Trial]) -> list[Outcome]:
        """The outcomes in the trials' order. Hand over many at once: they run side by side."""
        recalled = enumerate(map(self._journal.recall, trials))
        outcomes = {position: outcome for position, outcome in recalled if outcome is not None}
        pending = {position: trial for position, trial in enumerate(trials) if position not in outcomes}
        self._known += len(trials)
        self._count(len(outcomes))
        finished = on_cluster(pending, self._scheduler) if self._scheduler else locally(pending, self._jobs)
        with closing(finished):
            for position, outcome in finished:
                self._journal.record(trials[position], outcome)
                outcomes[position] = outcome
                self._count(1)
        return [outcomes[position] for position in range(len(trials))]

    def run_groups(self, groups: Mapping[Key, Sequence[Trial]]) -> dict[Key, list[Outcome]]:
        """Several lists of trials as one batch."""
        outcomes = iter(self.run([trial for trials in groups.values() for trial in trials]))
        return {key: [next(outcomes) for _ in trials] for key, trials in groups.items()}

    def _count(self, finished: int) -> None:
        self._done += finished
        self._on_progress(self._done, self._known)
