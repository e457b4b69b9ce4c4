"""The layers of a shapefile, a zip of shapefiles or a GeoPackage, as tables."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from milpwaste.errors import InputError
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.containers.maps.features import feature, feature_table, geo_library
from milpwaste.io.containers.maps.geometry import from_wkb
from milpwaste.io.containers.text import decode, read_bytes
from milpwaste.io.containers.workbooks.reading import refuse_large_archive
from milpwaste.io.limits import MOST_BYTES, MOST_CELLS, MOST_ROWS, refuse_over

GIS_FILES = (".shp", ".gpkg", ".zip")
_XML = rb"(?!.{0,4000}(DataSource|Capabilities))(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<"
SIGNATURES = {
    ".shp": ("shapefile", rb"\0\0\x27\x0a"),
    ".gpkg": ("GeoPackage", rb"SQLite format 3"),
    ".fgb": ("FlatGeobuf file", rb"fgb\x03"),
    ".kml": ("KML file", _XML + rb"kml"),
    ".gpx": ("GPX file", _XML + rb"gpx"),
    ".pbf": ("file of OpenStreetMap", rb"\0\0..\n\tOSMHeader"),
}
"""How each kind begins. GDAL goes by content, and some of its other formats can point to any file or address."""
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_BYTE_FOR_BYTE = "ISO-8859-1"


def read_layers(path: Path, encoding: str | None) -> list[RawTable]:
    """A layer that cannot be read, such as one of roads, matters only if it is chosen."""
    if path.suffix.lower() != ".zip":
        return _layers(path, str(path), encoding)
    with TemporaryDirectory() as folder:
        maps = unpacked(path, Path(folder), (".shp", ".gpkg"))
        if not maps:
            raise InputError(
                f"{path}: there is no shapefile or GeoPackage in it. Unpack it, and name the file to read."
            )
        return [layer for each in maps for layer in _layers(each, f"{path}, {each.name}", encoding)]


def unpacked(path: Path, folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    content = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            refuse_large_archive(archive, path)
            parts = [
                Path(archive.extract(name, folder))
                for name in archive.namelist()
                if PurePosixPath(name).suffix.lower() in (*_SHAPEFILE_PARTS, *suffixes)
                and not PurePosixPath(name).name.startswith(".")  # macOS adds a hidden twin to each file
            ]
    except InputError:
        raise
    except Exception as error:  # each compression has errors of its own
        raise InputError(f"{path}: cannot be read as a zip file: {error}.") from None
    return [part for part in parts if part.suffix.lower() in suffixes]


def layer_names(path: Path, origin: str) -> list[str]:
    """Refuses a file that is not what its suffix says."""
    kind, signature = SIGNATURES[path.suffix.lower()]
    if not re.match(signature, read_bytes(path), re.DOTALL):
        raise InputError(f"{origin}: this is not a {kind}.")
    if kind == "shapefile":
        for suffix in (".shx", ".dbf"):
            if not _part(path, suffix):
                raise InputError(f"{origin}: {path.stem}{suffix} is missing. A shapefile needs it beside the .shp.")
    pyogrio = geo_library("pyogrio", origin, f"reading a {kind}")
    with reading(origin):
        return [str(name) for name, _ in pyogrio.list_layers(path.absolute())]


def _layers(path: Path, origin: str, encoding: str | None) -> list[RawTable]:
    names = layer_names(path, origin)
    pyogrio = geo_library("pyogrio", origin, "reading it")
    origins = {name: origin if path.suffix.lower() == ".shp" else f"{origin}, layer {name}" for name in names}
    return [
        RawTable.attempt(name, origins[name], partial(_layer, pyogrio, path.absolute(), name, origins[name], encoding))
        for name in names
    ]


def _part(shapefile: Path, suffix: str) -> Path | None:
    return next((part for part in map(shapefile.with_suffix, (suffix, suffix.upper())) if part.is_file()), None)


def _layer(pyogrio: Any, path: Path, name: str, origin: str, encoding: str | None) -> RawTable:
    dbf = _part(path, ".dbf") if path.suffix.lower() == ".shp" else None
    # Without a .cpg file a shapefile's text is in any code page, so it is decoded as that of a CSV file is.
    is_undeclared = dbf is not None and not _part(path, ".cpg")
    refuse_over(MOST_BYTES, dbf.stat().st_size if dbf else 0, "bytes", origin)
    with reading(origin):
        options = {"layer": name, "encoding": _BYTE_FOR_BYTE if is_undeclared else None}
        info = pyogrio.read_info(path, **options)
        refuse_over(MOST_ROWS, info["features"], "rows", origin)
        refuse_over(MOST_CELLS, info["features"] * len(info["fields"]), "cells", origin)
        meta, keys, shapes, fields = pyogrio.raw.read(path, force_2d=True, return_fids=True, **options)
    columns = [[str(heading), *_cells(cells)] for heading, cells in zip(meta["fields"], fields)]
    if info["fid_column"] and info["fid_column"] not in meta["fields"]:  # a GeoPackage's key may be the id
        columns.append([info["fid_column"], *keys.tolist()])
    header, *rows = zip(*columns) if columns else [()] * (len(keys) + 1)
    notes: tuple[str, ...] = ()
    if is_undeclared:
        (header, *rows), notes = _decoded([header, *rows], origin, encoding)
    records = [dict(zip(header, row)) for row in rows]
    if shapes is None:
        return RawTable.from_records(name, origin, records)
    features = [
        feature(record, shape and from_wkb(shape), f"{origin}, row {number}")
        for number, (record, shape) in enumerate(zip(records, shapes), 1)
    ]
    table = feature_table(name, origin, features, stated_crs(meta["crs"]))
    return replace(table, warnings=(*notes, *table.warnings))


def stated_crs(crs: str | None) -> str | None:
    """A GeoPackage has names for having no coordinate system."""
    return None if crs is None or '["undefined' in crs[:30].lower() else crs


def _cells(column: Any) -> list[Any]:
    """A missing number comes as NaN. One of single precision is read as it shows: 0.1, not 0.10000000149."""
    cells = column.astype(str).astype(float) if column.dtype == "float32" else column
    return [None if cell != cell else cell for cell in cells.tolist()]


def _decoded(rows: list[Any], origin: str, encoding: str | None) -> tuple[list[Any], tuple[str, ...]]:
    lines = ("\t".join(re.sub(r"[\t\n]", " ", cell) if isinstance(cell, str) else "" for cell in row) for row in rows)
    content = "\n".join(lines).encode(_BYTE_FOR_BYTE)
    text, notes = decode(content, origin, encoding, [content])
    return [
        [word if isinstance(cell, str) else cell for cell, word in zip(row, line.split("\t"))]
        for row, line in zip(rows, text.split("\n"))
    ], notes


@contextmanager
def reading(origin: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of heights and measures, which we do not read
            yield
    except InputError:
        raise
    except (RuntimeError, ValueError, OSError) as error:
        raise InputError(f"{origin}: cannot be read: {str(error).rstrip('.')}.") from None
