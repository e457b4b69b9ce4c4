"""A search that gets only a moment."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from milpwaste.algorithms.kernels import watching_compilation
from milpwaste.core.runtime.clock import Stopwatch
from milpwaste.core.runtime.run import Kind, Run


@contextmanager
def briefly(run: Run[Kind], seconds: float) -> Iterator[Run[Kind]]:
    """The run for so many seconds of work. Loading kernels can take longer than a brief search, and does not count."""
    watch = Stopwatch()
    with watching_compilation(lambda starts: watch.pause() if starts else watch.resume(), or_loading=True):
        yield replace(
            run, watch=watch, options=replace(run.options, time_limit=max(min(seconds, run.seconds_left), 1e-6))
        )
