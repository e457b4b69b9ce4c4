"""Input past the limits is refused before the memory is spent, and damaged input never gives a traceback."""

import io
import json
import subprocess
import sys
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.core.catalogue import MODELS
from tests.support import folder_of, solved

SETTINGS = "setting,value / model,collection"
CAPPED = (
    "import os, resource; os.environ['OPENBLAS_NUM_THREADS'] = '1';"
    "resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)); from milpwaste.cli import main; main()"
)


def unpacking_to_gigabytes(folder):
    book = zipfile.ZipFile(folder / "book.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with book, book.open("xl/sharedStrings.xml", "w", force_zip64=True) as part:
        for _ in range(2100):
            part.write(bytes(2**20))
    return folder / "book.xlsx"


def deeply_nested(folder):
    (folder / "deep.json").write_text('{"sources":' + "[" * 10**6 + "]" * 10**6 + "}")
    return folder / "deep.json"


def too_many_routes(folder):
    places = "".join(f"\n{number},{number},0,1" for number in range(100_000))
    return folder_of(folder, settings=SETTINGS, sources=f"id,x,y,amount{places}", sites=f"id,x,y,fixed_cost{places}")


def too_many_rows(folder):
    return folder_of(folder, settings=SETTINGS, sources="id,amount" + "\n1,1" * 7_000_000)


def too_many_bytes(folder):
    with (folder / "big.json").open("wb") as file:
        file.truncate(2**31)
    return folder / "big.json"


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize(
    "write", [unpacking_to_gigabytes, deeply_nested, too_many_routes, too_many_rows, too_many_bytes]
)
def test_a_clear_refusal_within_a_gigabyte(write, tmp_path):
    done = subprocess.run([sys.executable, "-c", CAPPED, "check", write(tmp_path)], capture_output=True, text=True)
    assert (done.returncode, "the limit is" in done.stderr) == (2, True), done.stderr


SPLINTERS = [
    *(bytes([byte]) for byte in b'\0\n\r\t",;.-%[]{}<>09e\xff\xc3'),
    b"null",
    b"1e999",
    b"NaN",
    b"Total",
    b"[]",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 8), st.sampled_from(SPLINTERS) | st.binary(max_size=3)),
    min_size=1,
    max_size=4,
)


def damaged(content, edits):
    for where, length, splinter in edits:
        at = int(where * len(content))
        content = content[:at] + splinter + content[at + length :]
    return content


def read_or_refuse(read):
    """A valid instance survives the arithmetic that every solve starts with."""
    with suppress(mw.InputError):
        instance = read()
        assert all(isinstance(obstacle, str) for obstacle in instance.obstacles())


@given(model=st.sampled_from([*MODELS, "jinsha"]), which=st.integers(0, 20), edits=EDITS)
def test_a_damaged_csv_file(model, which, edits, tmp_path):
    mw.export(mw.example(model), tmp_path / model, overwrite=True)
    files = sorted((tmp_path / model).iterdir())
    path = files[which % len(files)]
    path.write_bytes(damaged(path.read_bytes(), edits))
    read_or_refuse(lambda: mw.read(tmp_path / model))


@given(model=st.sampled_from(MODELS), name=st.sampled_from(["tables.json", "book.xlsx"]), edits=EDITS)
def test_a_damaged_file(model, name, edits, tmp_path):
    mw.export(mw.example(model), tmp_path / name, overwrite=True)
    (tmp_path / name).write_bytes(damaged((tmp_path / name).read_bytes(), edits))
    read_or_refuse(lambda: mw.read(tmp_path / name))


@given(which=st.integers(0, 20), edits=EDITS)
def test_a_damaged_part_of_a_workbook(which, edits, tmp_path):
    mw.export(mw.example(), tmp_path / "book.xlsx", overwrite=True)
    with zipfile.ZipFile(io.BytesIO((tmp_path / "book.xlsx").read_bytes())) as whole:
        parts = {name: whole.read(name) for name in whole.namelist()}
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as book:
        for position, (name, content) in enumerate(parts.items()):
            book.writestr(name, damaged(content, edits) if position == which % len(parts) else content)
    read_or_refuse(lambda: mw.read(tmp_path / "book.xlsx"))


BENCHMARKS = {
    **dict.fromkeys(("orlib", "holmberg", "avella-boccia"), b"2 3\n10 100\n20 200\n1 2 3\n11 21 31\n12 22 32"),
    "pmed": b"3 3 1\n1 2 5\n2 3 4\n1 3 20",
    "cpmp": b"2 1\n0 0 9 1\n3 4 9 2",
    "fernandes": b"1 2 1\n4\n9 50\n1 2\n8 10\n8 20\n3\n5",
}


@given(layout=st.sampled_from(list(BENCHMARKS)), edits=EDITS)
def test_a_damaged_benchmark_file(layout, edits, tmp_path):
    (tmp_path / "p").write_bytes(damaged(BENCHMARKS[layout], edits))
    read_or_refuse(lambda: mw.read(tmp_path / "p", format=layout))


POINT = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [9, 44]}, "properties": {"id": "S"}}
IMPORTED = {
    "sources": ("towns.csv", b"Towns\nname;lat;lon;kg\nA;44,5;9;1.200\nA;44,5;9;3\nB;44;9;5\nTotal;;;1.208"),
    "sites": ("sites.geojson", json.dumps({"features": [POINT]}).encode()),
    "distances": ("km.csv", b"1.5\n2"),
}


@given(which=st.sampled_from(list(IMPORTED)), matrix=st.sampled_from([b"1.5\n2", b",S\nA,1\nB,2"]), edits=EDITS)
def test_a_damaged_file_to_import(which, matrix, edits, tmp_path):
    for table, (name, content) in (IMPORTED | {"distances": ("km.csv", matrix)}).items():
        (tmp_path / name).write_bytes(damaged(content, edits) if table == which else content)
    files = {table: tmp_path / name for table, (name, _) in IMPORTED.items()}
    told = {"columns": {"id": "name", "amount": "kg"}, "fill": {"fixed_cost": "1"}, "sum": ["sources"]}
    read_or_refuse(lambda: mw.import_tables("collection", files, **told))


@given(name=st.sampled_from(["plan.json", "plan.csv"]), edits=EDITS)
def test_a_damaged_plan_or_result(name, edits, tmp_path):
    instance, path = mw.example("municipal"), tmp_path / name
    mw.export(solved("municipal"), path)
    path.write_bytes(damaged(path.read_bytes(), edits))
    with suppress(mw.InputError):
        assert isinstance(mw.check(instance, mw.read_plan(path, instance)).feasible, bool)
    with suppress(mw.InputError):
        assert isinstance(mw.read_result(path), mw.Result)
