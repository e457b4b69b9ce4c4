"""A benchmark file as an instance, once its numbers are known to fit the layout."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Instance
from milpwaste.core.schema import Column
from milpwaste.core.wording import counted, listing
from milpwaste.errors import InputError, unknown
from milpwaste.io.assembly import from_dataset
from milpwaste.io.cells.names import plain_name
from milpwaste.io.containers.benchmarks import facility_location, p_median
from milpwaste.io.containers.benchmarks.layout import Draft, Layout
from milpwaste.io.containers.benchmarks.stream import NumberStream
from milpwaste.io.tables.settings import overridden_settings

FORMATS = {
    "holmberg": facility_location.HOLMBERG,
    "orlib": facility_location.ORLIB,
    "avella-boccia": facility_location.AVELLA_BOCCIA,
    "pmed": p_median.PMED,
    "cpmp": p_median.CPMP,
    "fernandes": facility_location.FERNANDES,
}
_COUNT = Column("count", "whole", "", low=1)


def read_benchmark(path: Path, name: str, overrides: Mapping[str, object]) -> Instance:
    if name not in FORMATS:
        raise unknown("format", name, FORMATS)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name one of its files, or run them all with `milpwaste compare`.")
    layout, stream = FORMATS[name], NumberStream(path)
    findings, counts = stream.findings, _counts(stream, layout)
    _check_length(stream, layout, counts)
    _check_lines(stream, layout, counts)
    own = {column.name: column for column in layout.options}
    settings = {typed: cell for typed, cell in overrides.items() if plain_name(typed) not in own}
    options = {
        option: findings.cell(cell, own[option], "The setting", None, option)
        for typed, cell in overrides.items()
        if (option := plain_name(typed)) in own and cell is not None
    }
    findings.raise_faults()
    draft = Draft(stream, layout.schema, counts, options)
    layout.fill(draft, *layout.positions(counts))
    merged = overridden_settings(draft.schema, draft.settings, settings, findings)
    findings.raise_faults()
    tables = {table: draft.tables[table] for table in draft.schema.tables if table in draft.tables}
    file = path.parent.resolve() / path.name
    return from_dataset(Dataset(draft.schema, merged, tables, path.name, tuple(findings.warnings), benchmark_file=file))


def _counts(stream: NumberStream, layout: Layout) -> list[int]:
    if len(stream) < len(layout.counts):
        raise InputError(f"{stream.path}: the file must start with the numbers of {listing(layout.counts)}.")
    counts = stream.read(np.arange(len(layout.counts)), _COUNT)
    if stream.findings.faults:
        raise InputError(*stream.findings.faults, *filter(None, [_other_format(stream, layout).strip()]))
    return [int(count) for count in counts]


def _check_length(stream: NumberStream, layout: Layout, counts: Sequence[int]) -> None:
    """Numbers past the end are ignored, as one published file has some; but not if they show a mistake."""
    needed = layout.length(counts)
    if len(stream) == needed:
        return
    cause = _other_format(stream, layout) or _shifted_row(stream, layout, counts)
    if cause or len(stream) < needed:
        sizes = listing(f"{count} {what}" for count, what in zip(counts, layout.counts))
        raise InputError(f"{stream.path}: {sizes} need {needed} numbers, not {len(stream)}.{cause}")
    stream.findings.warnings.append(
        f"{stream.path}: the {len(stream) - needed} surplus numbers at its end are ignored, "
        f"from row {stream.row(needed)} on."
    )


def _shifted_row(stream: NumberStream, layout: Layout, counts: Sequence[int]) -> str:
    """Where numbers were added or lost, if the lines before and after it are as they should be."""
    surplus = len(stream) - layout.length(counts)
    if abs(surplus) > len(stream):
        return ""
    ends = layout.record_ends(counts)
    is_in_step = stream.are_line_ends(ends)
    first = int(is_in_step.argmin())
    if is_in_step[first] or first == len(ends) - 1 or not stream.are_line_ends(ends[first:] + surplus).all():
        return ""
    row, how = stream.row(int(ends[first]) + surplus - 1), "too many" if surplus > 0 else "too few"
    return f" Row {row}, or one just before it, seems to have {counted(abs(surplus), 'number')} {how}."


def _check_lines(stream: NumberStream, layout: Layout, counts: Sequence[int]) -> None:
    """Three of the layouts have the same length, so only the line breaks can tell them apart."""
    fits = {name: _fit(stream, other, counts) for name, other in FORMATS.items() if other.counts == layout.counts}
    if max(fits.values()) > _fit(stream, layout, counts):
        stream.findings.warnings.append(
            f"{stream.path} is probably misread, as its lines are laid out for another format.{_advice(fits)}"
        )


def _other_format(stream: NumberStream, layout: Layout) -> str:
    """Advice, if the file is just as long as another layout needs."""
    return _advice(
        {
            name: _fit(stream, other, counts)
            for name, other in FORMATS.items()
            if other is not layout
            and (counts := stream.leading_counts(len(other.counts)))
            and other.length(counts) == len(stream)
        }
    )


def _advice(fits: Mapping[str, tuple[int, bool]]) -> str:
    best = [name for name, fit in fits.items() if fit == max(fits.values())]
    return f" It fits --format {' or '.join(best)}." if best else ""


def _fit(stream: NumberStream, layout: Layout, counts: Sequence[int]) -> tuple[int, bool]:
    """For how many numbers each record ends its line; and whether each of the first block is just one line."""
    ends = np.concatenate([[len(counts)], layout.record_ends(counts)[:-1]])
    is_in_step = stream.are_line_ends(ends)
    if not is_in_step[:3].all():  # less than that may be chance
        return 0, False
    reach = len(stream) if is_in_step.all() else int(ends[is_in_step.argmin() - 1])
    rows = stream.rows(layout.positions(counts)[0])
    return reach, bool((rows[:, 0] == rows[:, -1]).all())
