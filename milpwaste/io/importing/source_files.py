"""Tables from what is no instance: a CSV file, a sheet of a workbook, a layer of a map, or a DataFrame."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from milpwaste.errors import InputError, did_you_mean
from milpwaste.io.cells.names import plain_name
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.containers.csv_file import read_files
from milpwaste.io.containers.maps.geojson import read_geojson
from milpwaste.io.containers.maps.gis_file import GIS_FILES, read_layers
from milpwaste.io.containers.workbooks.reading import WORKBOOKS, read_sheets
from milpwaste.io.tables.frames import raw_from_python

GEOJSON = (".geojson", ".json")
_NOT_READ = {
    **dict.fromkeys((".numbers", ".xlsb"), "this kind of workbook is not read. Save it as .xlsx."),
    **dict.fromkeys((".dbf", ".shx", ".prj"), "this is a part of a shapefile. Name the .shp beside it."),
    **dict.fromkeys((".kml", ".kmz", ".gml"), "this kind of map is not read. Save it as a GeoPackage or as GeoJSON."),
}


def read_source_files(
    given: Mapping[str, object], sheets: Mapping[str, str], encoding: str | None
) -> dict[str, RawTable]:
    """`given` has a path or the rows of each table; `sheets` has the sheet or the layer of some."""
    paths = {table: Path(file) for table, file in given.items() if isinstance(file, str | PathLike)}
    for table in sheets:
        if table not in paths or paths[table].suffix.lower() not in (*WORKBOOKS, *GIS_FILES):
            raise InputError(f"--sheet names a sheet for {table}, but its file in --table has no sheets or layers.")
    distinct = list(dict.fromkeys(paths.values()))
    texts = [path for path in distinct if path.suffix.lower() not in (*WORKBOOKS, *GIS_FILES, *GEOJSON, *_NOT_READ)]
    found = {path: [raw] for path, raw in zip(texts, read_files(texts, encoding))}
    found |= {path: tables_in(path, encoding) for path in distinct if path not in found}
    return {
        table: _chosen(found[paths[table]], table, sheets.get(table), paths[table]).readable()
        if table in paths
        else raw_from_python(table, rows)
        for table, rows in given.items()
    }


def tables_in(path: Path, encoding: str | None) -> list[RawTable]:
    suffix = path.suffix.lower()
    if suffix in _NOT_READ:
        raise InputError(f"{path}: {_NOT_READ[suffix]}")
    if suffix in WORKBOOKS:
        return read_sheets(path)
    if suffix in GIS_FILES:
        return read_layers(path, encoding)
    return [read_geojson(path, encoding)] if suffix in GEOJSON else read_files([path], encoding)


def _chosen(raws: list[RawTable], table: str, sheet: str | None, path: Path) -> RawTable:
    names, used = [raw.name for raw in raws], [raw for raw in raws if raw.rows or raw.fault] or raws
    if sheet is None and len(used) == 1:
        return used[0]
    exact = [raw for raw in raws if raw.name == sheet]
    if len(alike := exact or [raw for raw in raws if plain_name(raw.name) == plain_name(sheet or table)]) == 1:
        return alike[0]
    part = "layer" if path.suffix.lower() in GIS_FILES else "sheet"
    problem = f"there is no {part} '{sheet}'.{did_you_mean(sheet, names)}" if sheet else f"it has several {part}s."
    raise InputError(f"{path}: {problem} Choose with --{part} {table}={part.upper()} from: {', '.join(names)}.")
