import doctest
import inspect
import re
import runpy
import shlex
import shutil
from types import SimpleNamespace

import markdown
import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient
from pymdownx.arithmatex import ArithmatexExtension

import milpwaste as mw
from tests.support import ROOT

FOLDERS = ("docs", "formulations", "heuristics")
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(page for folder in FOLDERS for page in (ROOT / folder).rglob("*.md"))]
BLOCK = re.compile(r"```(sh|python)\n(.*?)```", re.DOTALL)


def test_the_column_lists_are_up_to_date():
    for path, text in runpy.run_path(str(ROOT / "docs" / "write_tables.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python docs/write_tables.py"


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(
            r"\]\((?!https?:)([\w./-]+)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")
        ):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
            assert not anchor or anchor in anchors(page.parent / target), f"{page.name} links to {target}#{anchor}"


@pytest.mark.parametrize(
    ("written", "renders"),
    [(r"$\sum_i x_{ij}$", True), (r"$\summ_i x$", False), ("$x_{ij$", False), ("$x^$", False), ("so $ x_i $", False)],
)
def test_a_formula_that_does_not_render_fails_the_site(written, renders, caplog):
    hook = runpy.run_path(str(ROOT / "docs" / "site" / "mathematics.py"))["on_page_content"]
    marked = markdown.markdown(written, extensions=[ArithmatexExtension(generic=True)])
    shown = hook(marked, SimpleNamespace(file=SimpleNamespace(src_uri="page.md")))
    assert ("<math" in shown, not caplog.records) == (renders, renders)


def test_the_manual_names_everything_public():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^::: milpwaste\.(\w+)$", manual, re.MULTILINE)) == sorted(mw.__all__)


@pytest.mark.parametrize("name", [name for name in mw.__all__ if name.islower()])
def test_a_public_function_explains_each_argument_and_its_example_runs(name, tmp_path, monkeypatch):
    function = getattr(mw, name)
    text = inspect.getdoc(function)
    explained = re.findall(r"^    \**([a-z_]+): ", text, re.MULTILINE)
    assert explained == list(inspect.signature(function).parameters)
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {"mw": mw, "pd": pd}, name, None, None)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))], ids=lambda page: page.name
)
def test_the_commands_of_a_page_run(page, cli, tmp_path, monkeypatch):
    """All but the installs and the test command, which are how this test came to run.

    The first study must also print what it quotes.
    """
    for folder in ("instances", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    text, names, said = page.read_text(encoding="utf-8"), {}, []
    for language, block in BLOCK.findall(text):
        if language == "python":
            exec(block, names)
        for command in re.findall(r"(?:^|\.venv/bin/)milpwaste (.*)", block.replace("\\\n", " "), re.MULTILINE):
            printed = cli(*shlex.split(command, comments=True))
            assert printed.code == command.endswith("exits with 1"), printed.err
            said += (printed.out + printed.err).splitlines()
    if page.name == "first-study.md":
        quoted = "".join(re.findall(r"```text\n(?!milpwaste )(.*?)```", text, re.DOTALL)).splitlines()
        assert set(quoted) - {line.rstrip() for line in said} == set()


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_stored_light_and_runs(path):
    notebook = nbformat.read(path, as_version=4)
    assert path.stat().st_size < 250_000, "reduce its pictures to 128 colours, as with Pillow's `quantize`"
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": path.parent}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in data for data in shown)
