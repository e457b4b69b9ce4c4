import json
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from milpwaste.cli import main
from milpwaste.runtime.options import SOLVERS

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=1500)
settings.load_profile("seeded")


class Printed(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Printed(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(params=SOLVERS, scope="session")
def solver(request):
    return request.param


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    """Saved runs go to the test's folder, not the user's."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
