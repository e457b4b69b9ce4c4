"""Where compiled kernels are kept: in the user's cache folder, under a digest of the source that went into them.

numba's own cache looks at a kernel's file alone, so it would go on running the old code of a kernel in another file.
"""

import hashlib
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import platformdirs
from numba.core import caching

UNUSED_SECONDS = 30 * 24 * 3600
"""Kernels of other versions are removed once they have not been used for this long."""


_refuses: ContextVar[Callable[[], bool] | None] = ContextVar("refuses", default=None)


class NotCompiled(BaseException):
    """A kernel is not in the cache. It is no `Exception`, so that nothing on its way takes it for a fault."""


@contextmanager
def refusing_to_compile(refuses: Callable[[], bool]) -> Iterator[None]:
    """In the block, a kernel that is not in the cache raises `NotCompiled`, if `refuses` then says so."""
    token = _refuses.set(refuses)
    try:
        yield
    finally:
        _refuses.reset(token)


def is_refusing_to_compile() -> bool:
    return _refuses.get() is not None


def cache_folder() -> Path:
    """numba's variable `NUMBA_CACHE_DIR` moves it."""
    return Path(numba.config.CACHE_DIR or platformdirs.user_cache_path("milpwaste"), "kernels")


def enable_caching(dispatcher: Any) -> None:
    """If the folder is not writable, the kernel is compiled in each process."""
    try:
        dispatcher._cache = _Cache(dispatcher.py_func)
    except OSError:
        dispatcher._cache = _NoCache()


def source_digest(module: ModuleType) -> str:
    """Of a module's source, and of all that numba may compile into its kernels: other kernels, constants, tuples."""
    digest = hashlib.sha256(_source(module.__name__))
    for name, value in list(vars(module).items()):
        if not name.startswith("__"):
            digest.update(_compiled_in(value, module).encode())
    return digest.hexdigest()[:16]


def _compiled_in(value: object, user: ModuleType) -> str:
    if isinstance(value, int | float | str):
        return repr(value)
    if isinstance(value, tuple):
        return repr([_compiled_in(each, user) for each in value])
    if isinstance(value, type):
        return repr(getattr(value, "_fields", ""))
    home = sys.modules[value.py_func.__module__] if hasattr(value, "py_func") else value
    if isinstance(home, ModuleType) and home is not user and _package(home) == _package(user):
        return _imported_digest(home)
    return ""


_imported_digest = cache(source_digest)


def _package(module: ModuleType) -> str:
    return module.__name__.partition(".")[0]


@cache
def _source(module_name: str) -> bytes:
    return Path(sys.modules[module_name].__file__ or "").read_bytes()


@cache
def _folder_of(module_name: str) -> Path:
    """Worked out at a module's first kernel, when its imports are in place."""
    flags = Path(__file__).with_name("kernels.py").read_bytes() + repr(numba.config.BOUNDSCHECK).encode()
    version = hashlib.sha256(source_digest(sys.modules[module_name]).encode() + flags).hexdigest()[:16]
    folder = cache_folder() / f"{module_name.rpartition('.')[2]}-{version}"
    if not folder.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        _remove_unused(folder.parent)
    os.utime(folder)
    return folder


def _remove_unused(parent: Path) -> None:
    for folder in parent.iterdir():
        with suppress(OSError):
            if folder.stat().st_mtime < time.time() - UNUSED_SECONDS:
                shutil.rmtree(folder)


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self._folder, self._line = _folder_of(function.__module__), function.__code__.co_firstlineno
        self._py_file = function.__code__.co_filename  # numba names it in warnings

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        locator = cls(py_func)
        locator.ensure_cache_path()
        return locator

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def load_overload(self, sig: object, target_context: object) -> Any:
        if (found := super().load_overload(sig, target_context)) is None:
            _allow_compiling()
        return found


class _NoCache(caching.NullCache):  # type: ignore[misc]
    def load_overload(self, sig: object, target_context: object) -> None:
        _allow_compiling()


def _allow_compiling() -> None:
    if (refuses := _refuses.get()) and refuses():
        raise NotCompiled
