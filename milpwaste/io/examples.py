"""The example instances that ship with the package."""

from pathlib import Path

from milpwaste.core.instance import Instance
from milpwaste.errors import unknown
from milpwaste.io.files import read_instance

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the checkout's instances/ folder inside the package.
FOLDER = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "instances"


def example_names() -> list[str]:
    return sorted(path.parent.name for path in FOLDER.glob("*/settings.csv"))


def read_example(name: str) -> Instance:
    if name not in example_names():
        raise unknown("example", name, example_names())
    return read_instance(FOLDER / name, None, {})
