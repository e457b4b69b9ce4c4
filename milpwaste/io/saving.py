"""Writing files so that nothing is lost: an existing one is replaced whole or not at all.

It keeps its permissions, and a symbolic link is written through.
"""

import errno
import json
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from milpwaste.errors import InputError

_HELD = (errno.EACCES, errno.EBUSY, errno.ETXTBSY)
"""What Windows, and its shared folders on other systems, report while another program holds a file."""
_PAUSES = (0.05, 0.1, 0.2, 0.4)
"""Seconds between tries. A virus scanner holds a file for a moment after it is written."""


class ProtectedFileError(InputError):
    """A file cannot be replaced, though another could be written beside it."""


def check_destination(path: Path) -> None:
    """Refuse a path that cannot be written, before any time is spent on what goes there."""
    target = _behind_links(path)
    folder = target.parent if path.is_symlink() else path.parent
    if not folder.is_dir():
        raise InputError(f"{path}: the folder {folder} does not exist.")
    if not os.access(target if target.is_dir() else folder, os.W_OK):
        raise InputError(f"{path}: the folder {path if target.is_dir() else folder} is not writable.")
    # The mode is read too, because root has access to everything.
    if target.is_file() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
        raise ProtectedFileError(f"{path} is read-only, so it is not replaced.")


def is_in_use(path: Path) -> bool:
    """Whether another program keeps a file from being written, as Excel does on Windows."""
    try:
        if path.is_file():
            path.open("r+b").close()
    except OSError as error:
        return error.errno in _HELD
    return False


def refuse_if_in_use(path: Path) -> None:
    if is_in_use(path):
        raise _in_use(path)


def free_name(path: Path) -> Path:
    """`plan (2).xlsx` for `plan.xlsx`, or the next number that is not taken."""
    if path.is_dir():
        path = path.resolve()
    stem, suffix = (path.name, "") if path.is_dir() else (path.stem, path.suffix)
    names = (path.with_name(f"{stem} ({number}){suffix}") for number in count(2))
    return next(name for name in names if not os.path.lexists(name))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which takes the place of `path` if all goes well."""
    check_destination(path)
    refuse_if_in_use(path)  # found out now, so that a set of files is not left half replaced
    target = _behind_links(path)
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written: it is not an ordinary file.")
    # Not in a temporary folder: on Windows it would keep that folder's rights, which shut out all other users.
    draft = target.with_name(f".milpwaste-{os.urandom(6).hex()}{path.suffix}")
    try:
        draft.touch(0o600 if target.exists() else 0o666, exist_ok=False)
        yield draft
        if not _put_in_place(draft, target):
            raise _in_use(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _behind_links(path: Path) -> Path:
    return Path(os.path.realpath(path)) if path.is_symlink() else path


def _in_use(path: Path) -> ProtectedFileError:
    return ProtectedFileError(f"{path} cannot be replaced. It is probably open in another program, such as Excel.")


def _put_in_place(draft: Path, target: Path) -> bool:
    """False if another program does not let go of the target."""
    for pause in _PAUSES:
        try:
            _replace(draft, target)
        except OSError as error:
            if error.errno not in _HELD:
                raise
            time.sleep(pause)
        else:
            return True
    return False


def _replace(draft: Path, target: Path) -> None:
    """The draft takes over the target's owner and permissions, as far as the disk and our rights allow."""
    if sys.platform == "win32":
        import ctypes

        if ctypes.windll.kernel32.ReplaceFileW(str(target), str(draft), None, 0, None, None):
            return
    elif target.exists():
        old = target.stat()
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
        with suppress(OSError):
            shutil.copystat(target, draft)  # with any access lists
        with suppress(OSError):
            os.utime(draft)  # the old file's times came along
    draft.replace(target)


def json_text(content: dict[str, Any]) -> str:
    """Strict JSON, with a line for each key and for each row of a table."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(compact, value)) + "\n ]"
        return compact(value)

    return "{\n" + ",\n".join(f" {compact(key)}: {spread(value)}" for key, value in content.items()) + "\n}\n"


def save_text(text: str, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
