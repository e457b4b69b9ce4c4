"""Where trials run: on this machine's cores, or on a Dask cluster. Each yields (position, outcome) as they end."""

import queue
import threading
from collections.abc import Callable, Collection, Generator, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import TypeVar

from milpwaste.core.experiments.trials import Outcome, Trial
from milpwaste.core.result import Progress
from milpwaste.errors import InputError, SolveError
from milpwaste.harness.running import run_trial

Finished = Generator[tuple[int, Outcome], None, None]
Answer = TypeVar("Answer")

CONNECT_SECONDS = 10


def locally(trials: Mapping[int, Trial], jobs: int) -> Finished:
    """Threads are enough, as each solve has a process of its own."""
    cancelled = threading.Event()

    def stop_if_cancelled(_: Progress) -> None:
        if cancelled.is_set():
            raise KeyboardInterrupt

    ours = {position: trial for position, trial in trials.items() if not trial.has_own_function}
    # A user's function runs in this process, where two at once would slow each other. It goes first, so that a
    # fault in it shows at once.
    yield from ((position, run_trial(trial)) for position, trial in trials.items() if position not in ours)
    pool = ThreadPoolExecutor(jobs)
    try:
        futures = {pool.submit(run_trial, trial, stop_if_cancelled): position for position, trial in ours.items()}
        yield from ((futures[future], future.result()) for future in _as_completed(futures))
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def _as_completed(futures: Collection[Future[Outcome]]) -> Iterator[Future[Outcome]]:
    """Waits in short spells, because Windows does not deliver Ctrl-C during a wait."""
    done: queue.Queue[Future[Outcome]] = queue.Queue()
    for future in futures:
        future.add_done_callback(done.put)
    left = len(futures)
    while left:
        with suppress(queue.Empty):
            yield done.get(timeout=0.1)
            left -= 1


def on_cluster(trials: Mapping[int, Trial], address: str) -> Finished:
    return spread({position: partial(run_trial, trial) for position, trial in trials.items()}, address)


def spread(tasks: Mapping[int, Callable[[], Answer]], address: str) -> Generator[tuple[int, Answer], None, None]:
    """The scheduler gives a lost worker's tasks to another."""
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask: install milpwaste with its [cluster] extra.") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        futures = {client.submit(task, pure=False): position for position, task in tasks.items()}
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield futures[future], future.result()
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise SolveError(f"The cluster could not finish a run: {error}") from None
