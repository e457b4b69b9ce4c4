"""Reading a workbook of any kind. Its content tells the kind: programs often give it the wrong suffix."""

import io
import zipfile
from pathlib import Path

from milpwaste.errors import InputError
from milpwaste.io.cells.raw import RawTable
from milpwaste.io.containers.text import read_bytes
from milpwaste.io.limits import MOST_BYTES, refuse_over

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_sheets(path: Path) -> list[RawTable]:
    content = read_bytes(path)
    try:
        return _read(content, path)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, the XML or anywhere in its library
        raise InputError(
            f"{path}: cannot be read as a workbook: {str(error).rstrip('.')}. "
            "If a spreadsheet opens it, save it from there as .xlsx, with no password."
        ) from None


def refuse_large_archive(archive: zipfile.ZipFile, path: Path) -> None:
    """A part is never unpacked beyond the size that it states."""
    refuse_over(MOST_BYTES, sum(part.file_size for part in archive.infolist()), "bytes when unpacked", path)


def _read(content: bytes, path: Path) -> list[RawTable]:
    """Each kind's library is slow to import, so only the one that is needed is loaded."""
    if content.startswith(_XLS_SIGNATURE):
        from milpwaste.io.containers.workbooks.xls import read_xls

        return read_xls(content, path)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        refuse_large_archive(archive, path)
        if "content.xml" in archive.namelist():
            from milpwaste.io.containers.workbooks.ods import read_ods

            return read_ods(content, archive, path)
        from milpwaste.io.containers.workbooks.xlsx import read_xlsx

        return read_xlsx(content, archive, path)
