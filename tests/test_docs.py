import json
import re
import runpy

from tests.support import ROOT


def test_the_column_lists_are_up_to_date():
    for path, text in runpy.run_path(str(ROOT / "docs" / "write_tables.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python docs/write_tables.py"


def test_links_lead_somewhere():
    folders = ("docs", "formulations", "heuristics")
    for page in [ROOT / "README.md", *(page for folder in folders for page in (ROOT / folder).rglob("*.md"))]:
        for target in re.findall(r"\]\((?!https?:)([\w./-]+)[#)]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_notebook_runs(capsys):
    cells = json.loads((ROOT / "notebooks" / "first-study.ipynb").read_text(encoding="utf-8"))["cells"]
    exec("\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"), {})
    assert capsys.readouterr().out.startswith("optimal 515,615.05")
