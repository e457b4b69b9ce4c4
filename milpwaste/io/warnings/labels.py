"""Labels, such as procedures or scenarios, that are spelt in two ways and so count as two."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from milpwaste.core.dataset import Dataset
from milpwaste.core.schema import Column, Schema, TableSpec

_PART_OF_A_NUMBER = re.compile(r"(?<=\d)\W+(?=\d)|(?<!\w)[-.](?=\d)")
"""`1.1` is not `11`, and `-10` is not `10`."""


def similar_labels(data: Dataset, doubts: Sequence[str]) -> Iterator[str]:
    """Each other spelling once, at its first row. Ids of places are left alone: `A-1` and `A 1` may be two towns.

    A pair is left out if one of the model's `doubts` names it already.
    """
    spellings: dict[tuple[str, str], dict[str, str]] = {}
    for spec in data.schema.own_tables:
        for column in spec.columns:
            if (kind := _kind_of_label(column, spec, data.schema)) is None:
                continue
            for label, row in _first_rows(data[spec.name].texts(column.name)).items():
                seen = spellings.setdefault((kind, _simplified(label)), {})
                where = data[spec.name].where(row, column.name)
                first = next(iter(seen), label)
                if seen and label not in seen and not _is_told(doubts, {first: seen[first], label: where}):
                    yield (
                        f"{where}: '{label}' is almost the same as '{first}' ({seen[first]}), but they are read as "
                        "two different names. If they mean the same, spell them alike."
                    )
                seen.setdefault(label, where)


def _is_told(doubts: Sequence[str], cells: dict[str, str]) -> bool:
    """Whether a doubt about one of these cells quotes all their labels."""
    here = tuple(f"{where}:" for where in cells.values())
    return any(doubt.startswith(here) and all(f"'{label}'" in doubt for label in cells) for doubt in doubts)


def _kind_of_label(column: Column, spec: TableSpec, schema: Schema) -> str | None:
    """Columns of one kind share their labels. None if it holds numbers, fixed choices or the ids of places."""
    if column.kind != "text" or column.choices:
        return None
    table = spec.name if column.name == "id" else column.refers_to
    return None if table and schema.tables[table].holds_places else table or column.name


def _first_rows(labels: tuple[str, ...]) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, label in enumerate(labels):
        rows.setdefault(label, row)
    return rows


def _simplified(label: str) -> str:
    """In lower case and one Unicode form, without punctuation (P), spaces (Z) and invisible characters (C)."""
    text = _PART_OF_A_NUMBER.sub("|", unicodedata.normalize("NFKC", label).casefold())
    return "".join(letter for letter in text if unicodedata.category(letter)[0] not in "PZC") or label
