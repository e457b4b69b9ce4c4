"""Finished runs on disk, a file each, so that an interrupted experiment can go on."""

import hashlib
import json
import logging
import os
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path

from milpwaste.core.experiments.trials import Outcome, Trial
from milpwaste.errors import InputError
from milpwaste.io.saving import save_text

logger = logging.getLogger("milpwaste")


class Journal:
    """In a folder of the user's the runs stay. In the default one they go when their experiment is complete."""

    def __init__(self, folder: Path | None) -> None:
        self._is_scratch = folder is None
        self._folder: Path | None = folder or _cache() / "milpwaste" / "runs"
        self._used: set[Path] = set()
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if not os.access(self._folder, os.W_OK):
                raise PermissionError(0, "Permission denied")
        except OSError as error:
            if folder is not None:
                raise InputError(f"{folder}: runs cannot be saved there: {error.strerror}.") from None
            logger.warning("Runs cannot be saved in %s, so an interrupt would lose them.", self._folder)
            self._folder = None

    def recall(self, trial: Trial) -> Outcome | None:
        if (path := self._path(trial)) is None:
            return None
        try:
            return Outcome(**json.loads(path.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):  # not there, or damaged: it is run again
            return None

    def record(self, trial: Trial, outcome: Outcome) -> None:
        if path := self._path(trial):
            try:
                save_text(json.dumps(asdict(outcome)), path)
            except InputError as error:  # no reason to give up the experiment
                logger.warning("A finished run was not saved, so an interrupt would lose it. %s", error)

    def complete(self) -> None:
        if self._is_scratch:
            for path in self._used:
                with suppress(OSError):
                    path.unlink()

    def _path(self, trial: Trial) -> Path | None:
        if self._folder is None or (key := _key(trial)) is None:
            return None
        self._used.add(path := self._folder / f"{key}.json")
        return path


def _cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache")


def _key(trial: Trial) -> str | None:
    """Equal only for runs that would give the same numbers. None for a user's function, which may change."""
    if trial.has_own_function:
        return None
    params = [{name: str(value) for name, value in given.items()} for given in (trial.params, trial.solver_options)]
    settings = [trial.method, trial.seed, trial.time_limit, params, trial.warm_start, trial.solver, trial.gap]
    settings += [trial.record_below]
    identity = json.dumps([_code_fingerprint(), trial.instance.data.fingerprint, settings], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()


@cache
def _code_fingerprint() -> str:
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
