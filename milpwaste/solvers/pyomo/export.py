"""A model as a file that any solver reads."""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401  (registers the writers)
from pyomo.opt import WriterFactory

from milpwaste.io.saving import replacing
from milpwaste.solvers.pyomo.parts import Model

LONGEST_NAME = 80


def write_model(model: Model, path: Path) -> None:
    """As `.lp` or `.mps`."""
    suffix = path.suffix.lower()
    # Without its integer markers, some readers take an MPS file's binaries for continuous.
    markers = {"int_marker": True} if suffix == ".mps" else {}
    with replacing(path) as draft:
        WriterFactory(suffix[1:], **markers)(model, str(draft), lambda _: True, {"labeler": _Labeler()})


class _Labeler:
    """Names such as `assign(Sao_Joao,A_1)`. Ids that read the same in ASCII are told apart by a number."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()

    def __call__(self, entry: Any) -> str:
        name, index = _plain(entry.parent_component().name), entry.index()
        if index is not None:
            parts = index if isinstance(index, tuple) else (index,)
            name = f"{name}({','.join(map(_plain, parts))[:LONGEST_NAME]})"
        self._uses[name.lower()] += 1
        uses = self._uses[name.lower()]
        return name if uses == 1 else f"{name}#{uses}"


def _plain(part: object) -> str:
    unaccented = "".join(char for char in unicodedata.normalize("NFKD", str(part)) if not unicodedata.combining(char))
    return re.sub(r"[^A-Za-z0-9]", "_", unaccented)
