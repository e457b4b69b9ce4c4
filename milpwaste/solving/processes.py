"""Starting, reusing and ending worker processes.

They are plain subprocesses: multiprocessing would run an unguarded script again, and cannot start from
a daemon process such as a Dask worker.
"""

import atexit
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

# The pipes are moved away from standard input and output before any library loads. A library may print; and on
# Windows one that so much as looks at standard input hangs while a thread is waiting to read it.
_BOOT = (
    "import os, sys; pipes = os.dup(0), os.dup(1); os.dup2(os.open(os.devnull, os.O_RDONLY), 0); os.dup2(2, 1);"
    "sys.path[:] = sys.argv[1:]; from milpwaste.solving.worker import serve; serve(*pipes)"
)
_WINDOWS_FLAGS = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0) | getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Worker:
    def __init__(self) -> None:
        self.events: queue.Queue[tuple[str, Any]] = queue.Queue()
        # Its temporary files go here, because a process that is killed cannot remove them.
        self._scratch = tempfile.mkdtemp(prefix="milpwaste-")
        self._log = Path(self._scratch, "stderr.txt")
        folders = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), self._scratch)
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env={**os.environ, **folders, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for the parent, which keeps the best plan
                creationflags=_WINDOWS_FLAGS,
            )
        threading.Thread(target=self._relay, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: object) -> None:
        """Returns at once, though the worker may still be starting and the message large."""
        payload = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        threading.Thread(target=self._write, args=(payload,), daemon=True).start()

    def end(self) -> None:
        """Ends any solver that it started too: by its process group, or on Windows by the worker's own job."""
        if sys.platform != "win32" and self._process.returncode is None:  # until it is waited for, the id is ours
            with suppress(ProcessLookupError, PermissionError):  # how Linux and macOS say that none is left
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        self._remove_scratch()

    def _remove_scratch(self) -> None:
        """Windows keeps the folder until the solver is gone, which is a moment after the worker."""
        for _ in range(20):
            shutil.rmtree(self._scratch, ignore_errors=True)
            if not Path(self._scratch).exists():
                return
            time.sleep(0.05)

    def _write(self, payload: bytes) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # it has ended, which `_relay` reports
            self._process.stdin.write(payload)
            self._process.stdin.flush()

    def _relay(self) -> None:
        assert self._process.stdout
        with self._process.stdout as channel, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.events.put(pickle.load(channel))
        last_words = ""
        with suppress(OSError):
            last_words = self._log.read_text(errors="replace")[-2000:].strip()
        self.events.put(("ended", last_words))


_idle: list[Worker] = []


def acquire() -> Worker:
    """An idle worker, whose imports are done, or else a new one."""
    with suppress(IndexError):
        while not (worker := _idle.pop()).alive:
            worker.end()
        return worker
    return Worker()


def release(worker: Worker) -> None:
    _idle.append(worker)


def start_early() -> None:
    """Let a worker do its imports while the caller reads the instance."""
    release(acquire())


@atexit.register
def _end_idle() -> None:
    while _idle:
        _idle.pop().end()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # they belong to the parent
