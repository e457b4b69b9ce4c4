"""What is settled about the solver before a solve starts: its options, and the file for its log."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from milpwaste.api.arguments import AnyPath
from milpwaste.core.runtime.options import Options
from milpwaste.core.runtime.solver_log import SolverLog
from milpwaste.errors import InputError
from milpwaste.io.files import refuse_to_replace_instance
from milpwaste.io.saving import check_destination

NO_SOLVER_RAN = (
    "No solver ran, so there is no log. The solve ended before it needed one. "
    "The method milp gives the whole model to the solver.\n"
)


def check_solver(options: Options) -> None:
    """Refuse a bad option or licence now, since the solve may reach the solver late, or never."""
    if options.solver_options or options.solver == "gurobi":
        from milpwaste.solvers import module_of

        module_of(options.solver).check(options.solver_options)


@contextmanager
def solver_log(given: AnyPath | SolverLog | None) -> Iterator[SolverLog | None]:
    """Starts the file afresh. A log that is open already, for a solve within a solve, just goes on."""
    if given is None or isinstance(given, SolverLog):
        yield given
        return
    log = SolverLog(_emptied(Path(given)).absolute())
    try:
        yield log
    finally:
        with suppress(OSError):
            if log.path.stat().st_size == 0:
                log.write(NO_SOLVER_RAN)


def _emptied(path: Path) -> Path:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} cannot hold the log: it is not an ordinary file.")
        check_destination(path)
        refuse_to_replace_instance(path)
        path.write_bytes(b"")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    return path
