import json
import os
import signal
from typing import NamedTuple

import platformdirs
import pytest
from hypothesis import HealthCheck, settings

from milpwaste.cli import main
from milpwaste.core.runtime.options import BUNDLED_SOLVERS, SOLVERS, is_installed
from milpwaste.errors import FAULT, LicenceError

# numba reads these when it is first imported, here and in each worker. A wrong index then raises, and the kernels
# are compiled once for all tests, though each test has a cache folder of its own.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ.setdefault("NUMBA_CACHE_DIR", platformdirs.user_cache_dir("milpwaste"))
# On a fresh machine, the tests of `auto` would otherwise test the solver alone.
os.environ.setdefault("MILPWASTE_ALWAYS_COMPILE", "1")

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


def pytest_generate_tests(metafunc):
    """Every solver takes the tests of solvers, and each model's example. The heavy tests are for the bundled two."""
    if "solver" in metafunc.fixturenames:
        path = metafunc.definition.path
        is_for_all = path.parent.name in ("solvers", "solving") or path.name == "test_every_model.py"
        metafunc.parametrize("solver", SOLVERS if is_for_all else BUNDLED_SOLVERS, indirect=True, scope="session")


@pytest.fixture(scope="session")
def solver(request):
    if not is_installed(request.param):
        pytest.skip(f"The extra `{request.param}` is not installed.")
    return request.param


@pytest.fixture(autouse=True)
def within_licence(request, monkeypatch):
    """A test for every solver skips Gurobi where the model is too large for its licence."""
    from milpwaste.solving.supervisor import Supervisor

    fail = Supervisor._fail

    def skipping(supervisor, error):
        if isinstance(error, LicenceError):
            pytest.skip(str(error))
        fail(supervisor, error)

    if "solver" in request.fixturenames:
        monkeypatch.setattr(Supervisor, "_fail", skipping)


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    """Saved runs go to the test's folder, not the user's."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture(autouse=True)
def no_hidden_fault(request, monkeypatch):
    """A solve outlives a fault in a search or a bound, and only says so. A test must fail."""
    from milpwaste.solving.supervisor import Supervisor

    solve = Supervisor.solve

    def watched(*arguments):
        result = solve(*arguments)
        assert not [message for message in result.messages if message.startswith(FAULT)]
        return result

    if not request.node.get_closest_marker("provokes_fault"):
        monkeypatch.setattr(Supervisor, "solve", watched)


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    # A suite started in the background ignores SIGINT, and so would the commands that it runs.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)
