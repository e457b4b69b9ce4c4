"""A table in wide form, such as a row for each source and a column for each material, read as its long form."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from milpwaste.core.dataset import Table
from milpwaste.core.schema import PLACE, TableSpec, Value, WideForm
from milpwaste.errors import did_you_mean
from milpwaste.io.cells.findings import Findings
from milpwaste.io.cells.names import normalised, plain_name
from milpwaste.io.cells.raw import RawTable, is_blank
from milpwaste.io.tables.layout import is_number
from milpwaste.io.tables.reading import ColumnMapping, position_of, read_table, with_header_for
from milpwaste.io.tables.totals import label_in


def read_wide_or_long(
    raw: RawTable,
    spec: TableSpec,
    form: WideForm,
    earlier: Mapping[str, Table],
    findings: Findings,
    mapping: ColumnMapping | None,
) -> Table:
    """It is wide if it has neither the column of the labels nor that of the values."""
    labels = earlier[form.listed_in].texts(form.label) if form.listed_in in earlier else ()
    known, given = {_spelling(label): label for label in labels if label}, mapping or ColumnMapping()
    raw = with_header_for(raw, _with_columns(spec, form, [*known, form.label, form.value]), mapping)
    named = {*map(plain_name, raw.header), *given.headings, *(given.fills.keys() - {form.value})}
    if named & {form.label, form.value} or not (found := _labels_in(raw, spec, known, findings, mapping)):
        return read_table(raw, spec, findings, mapping)
    if mapping and form.value in mapping.factors:
        mapping = replace(mapping, factors={**mapping.factors, **dict.fromkeys(found, mapping.factors[form.value])})
    return _as_long(read_table(raw, _with_columns(spec, form, list(found)), findings, mapping), spec, form, found)


def _spelling(name: str) -> str:
    return plain_name(normalised(name))


def _with_columns(spec: TableSpec, form: WideForm, names: Sequence[str]) -> TableSpec:
    """With a column of values under each of these names, in place of the labels and the values."""
    value = next(column for column in spec.columns if column.name == form.value)
    kept = [column for column in spec.columns if column.name not in (form.label, form.value)]
    added = (replace(value, name=name, optional=True) for name in names)
    return replace(spec, columns=(*kept, *added), key=tuple(name for name in spec.key if name != form.label))


def _labels_in(
    raw: RawTable, spec: TableSpec, known: Mapping[str, str], findings: Findings, mapping: ColumnMapping | None
) -> dict[str, str]:
    """By the plain name of its column. Numbers under an unknown heading count too, so that none is lost unseen."""
    labels = {}
    for heading, cells in _spare_columns(raw, spec, mapping):
        if _spelling(heading) in known:
            labels[plain_name(heading)] = known[_spelling(heading)]
        elif plain_name(heading) in (column.name for column in PLACE) or not any(map(is_number, cells)):
            continue
        elif label_in([heading]):
            findings.warnings.append(f"{raw.origin}: the column '{heading}' is skipped as totals.")
        elif mapping and known and spec.wide:  # a file that is imported has other columns too
            findings.warnings.append(
                f"{raw.origin}: the column '{heading}' is not read, as it is no {spec.wide.label} of "
                f"{spec.wide.listed_in}.{did_you_mean(heading, known.values())}"
            )
        else:
            labels[plain_name(heading)] = normalised(heading)
    return labels


def _spare_columns(raw: RawTable, spec: TableSpec, mapping: ColumnMapping | None) -> Iterator[tuple[str, list[object]]]:
    taken = {position_of(heading, raw) for heading in (mapping.headings.values() if mapping else ())}
    for at, heading in enumerate(raw.header):
        if heading and at not in taken and plain_name(heading) not in spec.key:
            yield heading, [cell for cell in raw.column(at) if not is_blank(cell)]


def _as_long(wide: Table, spec: TableSpec, form: WideForm, labels: Mapping[str, str]) -> Table:
    """A blank cell gives no row."""
    filled = [(row, name) for row in range(len(wide)) for name in labels if wide.cells[name][row] is not None]
    cells: dict[str, tuple[Value, ...]] = {
        name: tuple(column[row] for row, _ in filled) for name, column in wide.cells.items() if name not in labels
    }
    cells[form.label] = tuple(labels[name] for _, name in filled)
    cells[form.value] = tuple(wide.cells[name][row] for row, name in filled)
    return replace(
        wide,
        spec=spec,
        cells={column.name: cells[column.name] for column in spec.columns if column.name in cells},
        row_numbers=[wide.row_numbers[row] for row, _ in filled],
        wide_headings={label: wide.heading(name) for name, label in labels.items()},
    )
