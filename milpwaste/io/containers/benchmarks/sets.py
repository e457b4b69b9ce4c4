"""A folder of benchmark files."""

import re
from collections.abc import Mapping
from pathlib import Path

from milpwaste.core.instance import Instance
from milpwaste.errors import InputError
from milpwaste.io.containers.benchmarks.reading import read_benchmark

_NOT_DATA = re.compile(
    r"(readme|licen[cs]e).*|.*\.(csv|tsv|md|tex|json|html|xlsx?|ods|pdf|png|svg|zip|gz|py|log|ini|db)", re.IGNORECASE
)


def read_set(folder: Path, layout: str, overrides: Mapping[str, object]) -> tuple[list[Instance], list[str]]:
    """Its instances, with `p2` before `p10`, and the names of the other files. All bad files are told at once."""
    try:
        visible = sorted((path for path in folder.iterdir() if path.name[0] not in ".~"), key=_by_number)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read as a folder: {error.strerror}.") from None
    files = [path for path in visible if path.is_file() and not _NOT_DATA.fullmatch(path.name)]
    if not files:
        raise InputError(f"{folder}: there is no benchmark file in it. Folders inside it are not searched.")
    instances, faults = [], list[str]()
    for path in files:
        try:
            instances.append(read_benchmark(path, layout, overrides))
        except InputError as error:
            faults.extend(error.faults[:3])
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return instances, [path.name for path in visible if path not in files]


def _by_number(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", path.name.casefold())]
