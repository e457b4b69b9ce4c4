"""Compiled inner loops: compiled once, cached on disk, and free of the interpreter lock."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from milpwaste.algorithms.kernel_cache import enable_caching

Function = TypeVar("Function", bound=Callable[..., Any])
RandomState = NDArray[np.uint64]
"""The state of a random generator that is cheap enough for an inner loop."""


def kernel(function: Function) -> Function:
    """Compile a function. Pass it writable arrays: a read-only one makes numba compile it again."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that creates and returns no array. It counts no references, so calls to it are fast."""
    return _compiled(function, _nrt=False)


def small_kernel(function: Function) -> Function:
    """A lean kernel that the compiler pastes into its callers, as passing a tuple of arrays takes time.

    Only kernels can call it: a wrapper for Python would take longer to compile than the function.
    """
    return _compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def summing_kernel(function: Function) -> Function:
    """A lean kernel that may add up its terms in any order, and so several at once."""
    return _compiled(function, _nrt=False, fastmath={"reassoc", "nsz"})


def inlined(function: Function) -> Function:
    """Pasted into each kernel that calls it. So it can take kernels as arguments, and its caller still caches."""
    return cast(Function, numba.njit(inline="always")(function))


def _compiled(function: Function, **flags: Any) -> Function:
    flags |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**flags)(function)
    enable_caching(dispatcher)
    return cast(Function, dispatcher)


def new_random_state(rng: np.random.Generator) -> RandomState:
    return rng.integers(1, 2**63, 1, dtype=np.uint64)


@lean_kernel
def uniform(random: RandomState) -> float:
    """A number in [0, 1), by SplitMix64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@lean_kernel
def random_below(random: RandomState, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(random) * count)


@lean_kernel
def copy_into(source: NDArray[Any], target: NDArray[Any]) -> None:
    """A slice assignment takes seconds longer to compile."""
    for at in range(len(source)):
        target[at] = source[at]


@contextmanager
def watching_compilation(notify: Callable[[bool], None], or_loading: bool = False) -> Iterator[None]:
    """Calls `notify(True)` when numba starts to compile, and `notify(False)` when it is done.

    With `or_loading`, reading a kernel from the cache counts too.
    """

    class Listener(event.Listener):  # type: ignore[misc]
        depth = 0  # compiling one kernel compiles those that it calls

        def on_start(self, _: object) -> None:
            self.depth += 1
            if self.depth == 1:
                notify(True)

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                notify(False)

    with event.install_listener("numba:compiler_lock" if or_loading else "numba:compile", Listener()):
        yield
