"""The process that does the solving. It streams every change of the state, and can be ended at any time."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from typing import IO, Any

from milpwaste.algorithms.kernels import watching_compilation
from milpwaste.core.runtime.clock import Stopwatch
from milpwaste.core.runtime.run import Run, SharedState
from milpwaste.errors import InputError, SolveError
from milpwaste.modelling.definition import model_named
from milpwaste.modelling.request import Request
from milpwaste.solving.methods import run_method
from milpwaste.solving.windows_job import end_children_with_this_process


class _Channel:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._lock = stream, threading.Lock()

    def send(self, kind: str, content: Any = None) -> None:
        with self._lock:
            try:
                pickle.dump((kind, content), self._stream, pickle.HIGHEST_PROTOCOL)
                self._stream.flush()
            except OSError:  # the pipe is broken, which Windows calls an invalid argument
                _leave()


def serve(incoming: int, outgoing: int) -> None:
    """Answer requests, one after another. The arguments are the descriptors of the two pipes."""
    end_children_with_this_process()
    channel = _Channel(os.fdopen(outgoing, "wb"))
    requests: queue.Queue[tuple[Request, float]] = queue.Queue()
    threading.Thread(target=_listen, args=(os.fdopen(incoming, "rb"), requests), daemon=True).start()
    while True:
        request, started = requests.get()
        try:
            _answer(request, started, channel)
        except (InputError, SolveError) as error:
            channel.send("error", error)
        except MemoryError:
            channel.send("error", SolveError("The solve ran out of memory."))
        except Exception:
            channel.send("error", SolveError(f"A fault in milpwaste ended the solve:\n{traceback.format_exc()}"))


def _answer(request: Request, started: float, channel: _Channel) -> None:
    def on_pause(paused: bool) -> None:
        watch.pause() if paused else watch.resume()
        channel.send("paused", paused)

    model_named(request.instance.model)  # its imports
    watch = Stopwatch(time.time() - started if request.counts_loading else request.seconds_spent)
    channel.send("paused", False)
    run = Run(request.instance, request.options, watch, SharedState(lambda changes: channel.send("state", changes)))
    with (
        watching_compilation(on_pause, or_loading=not request.counts_loading),
        watching_compilation(lambda _: channel.send("compiling")),
    ):
        run_method(run, request)
    channel.send("done")


def _listen(stream: IO[bytes], requests: "queue.Queue[tuple[Request, float]]") -> None:
    try:
        while True:
            requests.put(pickle.load(stream))
    except EOFError:
        pass  # the parent is gone, however it went
    except Exception:
        traceback.print_exc()
    _leave()


def _leave() -> None:
    """End this process and any solver that it started, even in the middle of a solve."""
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)
