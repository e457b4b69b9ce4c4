"""The clock that a time limit is measured on."""

import time


class Stopwatch:
    """Wall-clock seconds, less those spent on the one-off compilation."""

    def __init__(self, elapsed: float = 0.0) -> None:
        self._started = time.monotonic() - elapsed
        self._paused_at: float | None = None

    @property
    def elapsed(self) -> float:
        return (self._paused_at or time.monotonic()) - self._started

    def pause(self) -> None:
        self._paused_at = self._paused_at or time.monotonic()

    def resume(self) -> None:
        if self._paused_at is not None:
            self._started += time.monotonic() - self._paused_at
            self._paused_at = None
