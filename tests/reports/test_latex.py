"""Tables for a paper. With pdflatex installed, they are also typeset."""

import re
import shutil
import subprocess

import pytest

from milpwaste.core.sheets import Field, Sheet
from milpwaste.reports.sheets import latex


def sheet_of(rows, columns):
    fields = [Field("File"), *[Field("Over the best known %", 2)] * columns]
    return Sheet("By file", fields, [[f"[p_{row}] & co", *[1234.5] * columns] for row in range(rows)], "50% of $1.")


@pytest.mark.parametrize(("rows", "tables"), [(0, 1), (32, 1), (33, 2), (100, 4)])
def test_a_long_table_is_continued_with_its_headings_and_loses_no_row(rows, tables):
    text = latex(sheet_of(rows, 1))
    assert [int(row) for row in re.findall(r"p\\_(\d+)", text)] == list(range(rows))
    assert (text.count("File & Over"), text.count("By file, continued.")) == (tables, tables - 1)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    ("packages", "rows", "columns"), [("", 100, 1), (r"\usepackage{booktabs,graphicx}", 3000, 6)], ids=["bare", "wide"]
)
def test_it_is_typeset_within_the_page(tmp_path, packages, rows, columns):
    table = latex(sheet_of(rows, columns))
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass{{article}}{packages}\begin{{document}}{table}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert not re.search("Overfull|too large", log)
