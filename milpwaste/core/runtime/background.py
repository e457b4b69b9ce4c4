"""A second line of work in a solve. Kernels and HiGHS release the interpreter lock, so a thread has a core."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import replace

from milpwaste.core.runtime.run import Kind, Run

TURN_SHARE = 0.35
"""With one thread, the most of the time left that the task may take before the block has its turn."""


@contextmanager
def in_background(run: Run[Kind], task: Callable[[Run[Kind]], None]) -> Iterator[Run[Kind]]:
    """Run a task until the block ends. Yields the run for the block, with the threads that are left."""
    if run.options.threads == 1:
        task(run.stage(run.options.method, TURN_SHARE * run.seconds_left))
        yield run
        return
    halt = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        side = replace(run, options=replace(run.options, threads=1), halt=halt)
        done = pool.submit(copy_context().run, task, side)  # it may compile kernels only if the caller may
        try:
            yield replace(run, options=replace(run.options, threads=run.options.threads - 1))
        finally:
            halt.set()
        done.result()  # raises what the task raised
