"""What becomes of an answer on its way to a file or a pipe."""

import ctypes
import errno
import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import milpwaste as mw
from tests.support import folder_of

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has other permissions, and links need a privilege")
NAMES = ["Łódź", "Ćódź", "Besançon", "東京 🗑"]
COMMANDS = {
    "solve": ("solve", "--method", "milp"),
    "sweep": ("sweep", "max_sites=4,5", "--method", "milp"),
    "compare": ("compare", "--methods", "milp", "--runs", "1", "--jobs", "1"),
}


@pytest.fixture
def study(tmp_path):
    sites = "id,x,y,fixed_cost,status / " + " / ".join(f"{name},0,{y},1,open" for y, name in enumerate(NAMES))
    tables = {"settings": "setting,value / model,collection", "sources": "id,x,y,amount / A,0,0,1", "sites": sites}
    return folder_of(tmp_path / "Étude de Łódź", **tables)


@pytest.fixture
def run(cli, study):
    return lambda name, *more: cli(name, study, *COMMANDS[name][1:], *more)


@pytest.fixture
def hold(request):
    """Opens a file as Excel does: others may read it, and no more."""
    return request.getfixturevalue("hold_on_windows" if sys.platform == "win32" else "hold_elsewhere")


@pytest.fixture
def hold_on_windows(request):
    kernel = ctypes.WinDLL("kernel32")
    read_and_write, share_reading, open_existing = 0xC0000000, 1, 3

    def hold(path):
        handle = kernel.CreateFileW(str(path), read_and_write, share_reading, None, open_existing, 0, None)
        assert handle != -1
        request.addfinalizer(lambda: kernel.CloseHandle(handle))

    return hold


@pytest.fixture
def hold_elsewhere(monkeypatch):
    """Only Windows has such locks, so its refusals are staged."""
    held = []

    def refuse(name, is_refused):
        method = getattr(Path, name)

        def guarded(*arguments, **options):
            if is_refused(*arguments):
                raise PermissionError(errno.EACCES, "Permission denied")
            return method(*arguments, **options)

        monkeypatch.setattr(Path, name, guarded)

    refuse("replace", lambda draft, target: target in held)
    refuse("open", lambda path, mode="r", *rest: path in held and "+" in mode)
    return held.append


def old_file(path, mode=None):
    path.write_text("old")
    if mode is not None:
        path.chmod(mode)
    return path


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("command", COMMANDS)
def test_an_output_that_is_open_in_excel_is_saved_under_another_name(run, hold, tmp_path, command):
    hold(book := old_file(tmp_path / "my plan.xlsx"))
    taken = old_file(tmp_path / "my plan (2).xlsx")
    printed = run(command, "-o", book, "-o", tmp_path / "plan.json", "--json")
    assert printed.code == 2
    assert printed.err.index("Close it now") < printed.err.index(f"saved as {tmp_path / 'my plan (3).xlsx'}")
    assert (tmp_path / "my plan (3).xlsx").read_bytes().startswith(b"PK")
    assert json.loads((tmp_path / "plan.json").read_bytes()) == printed.json
    assert book.read_text() == taken.read_text() == "old"
    assert not list(tmp_path.glob(".milpwaste*"))


def test_an_output_that_is_opened_while_it_is_written_is_not_lost(run, hold, tmp_path, monkeypatch):
    saved, write_text = old_file(tmp_path / "plan.json"), Path.write_text

    def open_meanwhile(draft, *arguments, **options):
        monkeypatch.setattr(Path, "write_text", write_text)
        hold(saved)
        return write_text(draft, *arguments, **options)

    monkeypatch.setattr(Path, "write_text", open_meanwhile)
    assert "saved as" in run("solve", "-o", saved).err
    assert (saved.read_text(), mw.read_result(tmp_path / "plan (2).json").status) == ("old", "optimal")


def test_a_folder_of_tables_with_one_open_is_saved_beside_it(run, hold, tmp_path):
    (folder := tmp_path / "run.1").mkdir()
    hold(old_file(folder / "tables.csv"))
    assert "saved as" in run("sweep", "-o", folder).err
    assert (tmp_path / "run.1 (2)" / "tables.csv").exists()


@pytest.mark.parametrize("obstacle", ["open", "read-only"])
@pytest.mark.parametrize("table", ["settings", "sources", "sites"])
def test_a_folder_instance_is_never_half_replaced(hold, study, tmp_path, table, obstacle):
    mw.export(mw.example(), folder := tmp_path / "copy")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    hold(folder / f"{table}.csv") if obstacle == "open" else (folder / f"{table}.csv").chmod(0o444)
    with pytest.raises(mw.InputError, match=f"{table}.csv .*{obstacle}"):
        mw.export(mw.read(study), folder, overwrite=True)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_read_only_file_is_refused_before_the_solve(run, tmp_path):
    printed = run("solve", "-o", kept := old_file(tmp_path / "plan.json", 0o444))
    assert (printed.code, printed.out, kept.read_text()) == (2, "", "old")
    assert "read-only" in printed.err


@posix
@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".svg"])
def test_a_link_is_written_through_and_permissions_stay(run, tmp_path, suffix):
    real = old_file(tmp_path / "latest", 0o660)
    os.utime(real, (0, 0))
    (link := tmp_path / f"plan{suffix}").symlink_to(real.name)
    assert run("solve", "-o", link).code == 0
    assert (link.is_symlink(), mode_of(real)) == (True, 0o660)
    assert real.read_bytes()[:1] == {".json": b"{", ".xlsx": b"P", ".svg": b"<"}[suffix]
    assert real.stat().st_mtime > 0


@posix
def test_a_folder_instance_keeps_its_links_and_permissions(study, tmp_path):
    shared = (study / "sites.csv").rename(tmp_path / "all sites.csv")
    (study / "sites.csv").symlink_to(shared)
    (study / "sources.csv").chmod(0o640)
    (link := tmp_path / "current").symlink_to(study)
    mw.export(mw.example(), link, overwrite=True)
    assert (link.is_symlink(), (study / "sites.csv").is_symlink(), mode_of(study / "sources.csv")) == (
        True,
        True,
        0o640,
    )
    assert "Old Quarry" in shared.read_text()


@posix
def test_a_new_file_gets_the_permissions_of_the_umask(tmp_path):
    (link := tmp_path / "link.json").symlink_to("new.json")
    usual = os.umask(0o027)
    try:
        mw.export(mw.example(), link)
    finally:
        os.umask(usual)
    assert mode_of(tmp_path / "new.json") == 0o640


@posix
def test_what_is_no_ordinary_file_is_not_replaced_by_one(tmp_path):
    os.mkfifo(pipe := tmp_path / "model.lp")
    with pytest.raises(mw.InputError, match="not an ordinary file"):
        mw.export(mw.example(), pipe)
    assert pipe.is_fifo()


@pytest.mark.parametrize("code_page", ["cp1252", "cp437"])
def test_output_in_a_legacy_code_page_loses_no_name(study, code_page):
    def printed(*more):
        command = [sys.executable, "-m", "milpwaste", "solve", study, "--method", "milp", *more]
        environment = {**os.environ, "PYTHONIOENCODING": code_page}
        return subprocess.run(command, capture_output=True, check=True, env=environment).stdout

    assert [site["id"] for site in json.loads(printed("--json").decode("ascii"))["opened"]] == NAMES
    text = printed().decode(code_page)
    assert all(words in text for words in ("Besançon", r"\u0141ód\u017a", r"\u0106ód\u017a", "Proven optimal"))
