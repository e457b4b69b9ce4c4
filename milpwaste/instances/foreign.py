"""Tables from files that are no instance: CSV, a sheet of a workbook, or GeoJSON."""

from collections.abc import Mapping
from pathlib import Path

from milpwaste.errors import InputError, did_you_mean
from milpwaste.instances.containers.csv_file import read_files
from milpwaste.instances.containers.geojson import read_points
from milpwaste.instances.names import plain_name
from milpwaste.instances.raw import RawTable

WORKBOOKS, MAPS, OLD_WORKBOOKS = (".xlsx", ".xlsm"), (".geojson", ".json"), (".xls", ".ods", ".numbers")


def read_foreign(files: Mapping[str, str], sheets: Mapping[str, str], encoding: str | None) -> dict[str, RawTable]:
    """All three are by table."""
    paths = {table: Path(file) for table, file in files.items()}
    for table in sheets:
        if table not in paths or paths[table].suffix.lower() not in WORKBOOKS:
            raise InputError(f"--sheet names a sheet for {table}, but --table gives it no workbook.")
    texts = [path for path in dict.fromkeys(paths.values()) if path.suffix.lower() not in (*WORKBOOKS, *MAPS)]
    found = {path: [raw] for path, raw in zip(texts, read_files(texts, encoding))}
    for path in dict.fromkeys(paths.values()):
        if path not in found or path.suffix.lower() in OLD_WORKBOOKS:
            found[path] = tables_in(path, encoding)
    return {table: _chosen(found[path], table, sheets.get(table), path).readable() for table, path in paths.items()}


def tables_in(path: Path, encoding: str | None) -> list[RawTable]:
    suffix = path.suffix.lower()
    if suffix in OLD_WORKBOOKS:
        raise InputError(f"{path}: this kind of workbook is not read. Save it as .xlsx.")
    if suffix in WORKBOOKS:
        from milpwaste.instances.containers.workbook_reader import read_sheets  # openpyxl is slow to import

        return read_sheets(path)
    return [read_points(path, encoding)] if suffix in MAPS else read_files([path], encoding)


def _chosen(raws: list[RawTable], table: str, sheet: str | None, path: Path) -> RawTable:
    names, used = [raw.name for raw in raws], [raw for raw in raws if raw.rows] or raws
    if sheet is None and len(used) == 1:
        return used[0]
    exact = [raw for raw in raws if raw.name == sheet]
    if len(alike := exact or [raw for raw in raws if plain_name(raw.name) == plain_name(sheet or table)]) == 1:
        return alike[0]
    problem = f"there is no sheet '{sheet}'.{did_you_mean(sheet, names)}" if sheet else "it has several sheets."
    raise InputError(f"{path}: {problem} Choose with --sheet {table}=SHEET from: {', '.join(names)}.")
