"""Reading what another program prints, while it runs."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO


@contextmanager
def line_by_line(words: list[str], folder: str) -> Iterator[tuple["subprocess.Popen[bytes]", Iterator[str]]]:
    """The process, and its lines. It has ended when the block has."""
    reading, writing = _channel()
    with os.fdopen(reading, errors="replace") as stream:
        try:
            process = subprocess.Popen(words, cwd=folder, stdin=subprocess.DEVNULL, stdout=writing, stderr=writing)
        finally:
            os.close(writing)
        with process:
            try:
                yield process, _lines(stream)
            except BaseException:
                process.kill()
                raise


def _channel() -> tuple[int, int]:
    """A terminal where there is one to be had: into a pipe, a C program holds its output back until it has 4 kB."""
    if sys.platform != "win32":
        with suppress(OSError):
            return os.openpty()
    return os.pipe()


def _lines(stream: IO[str]) -> Iterator[str]:
    with suppress(OSError):  # how a terminal says that the program has ended
        yield from stream
