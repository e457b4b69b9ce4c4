"""A MkDocs hook that lays the site out like the repository, so that a relative link works in both.

MkDocs reads only `docs/`. This adds the pages that live elsewhere, shows each notebook as a page, copies the files
that pages link to, and makes a list of contents for each folder that they link to.
"""

import json
import posixpath
import re
import textwrap
from pathlib import Path

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[2]
SOURCES = ("*.md", "docs/**/*.md", "docs/site/*.css", "formulations/*.md", "heuristics/*.md", "notebooks/*.ipynb")
LINK = re.compile(r'(?:(?<=\]\()|(?<=<img src="))[\w.][\w./-]*(?=[)#"])')
CODE_OR_INDENTED = re.compile(r"^```(?s:.*?)^```|^( {2,3})\S.*\n(?:(?: .*)?\n)*", re.MULTILINE)


class Notebook(File):
    def is_documentation_page(self):
        return True


def on_config(config):
    config.nav = _with_folders_listed(config.nav)


def on_files(files, config):
    site = Files([file for file in files if file.src_dir != config.docs_dir])  # the theme's own files
    for pattern in SOURCES:
        for path in sorted(ROOT.glob(pattern)):
            _add(_name(path), site, config)
    return site


def on_page_markdown(markdown, page, **_):
    """Make up for what GitHub accepts and MkDocs does not: links to folders, and list items indented by under 4."""

    def indented_by_four(block):
        return textwrap.indent(block[0], " " * (4 - len(block[1]))) if block[1] else block[0]

    def to_a_file(link):
        return posixpath.join(link[0], "index.md") if (ROOT / _target(page.file, link[0])).is_dir() else link[0]

    return CODE_OR_INDENTED.sub(indented_by_four, LINK.sub(to_a_file, markdown))


def _with_folders_listed(entry):
    """In the navigation, a folder stands for all its pages. A new model's pages then need no entry."""
    if isinstance(entry, list):
        return [_with_folders_listed(each) for each in entry]
    if isinstance(entry, dict):
        return {title: _with_folders_listed(each) for title, each in entry.items()}
    if entry.endswith("/"):
        return sorted(_name(path) for path in (ROOT / entry).iterdir() if path.suffix in (".md", ".ipynb"))
    return entry


def _add(name, site, config):
    """Add a file or a folder, and all that it links to. What does not exist is left for MkDocs to report."""
    path = ROOT / name
    if path.is_dir():
        name = f"{name}/index.md"
    if name in site.src_uris or name.startswith("..") or not path.exists():
        return
    file = (Notebook if path.suffix == ".ipynb" else File)(name, str(ROOT), config.site_dir, use_directory_urls=False)
    if path.suffix == ".ipynb":
        file.content_string = _notebook_page(path)
    elif path.is_dir() and not (ROOT / name).exists():
        file.content_string = _folder_page(path)
    site.append(file)
    if file.is_documentation_page():
        for link in LINK.findall(file.content_string):
            _add(_target(file, link), site, config)


def _name(path):
    return path.relative_to(ROOT).as_posix()


def _target(file, link):
    return posixpath.normpath(posixpath.join(posixpath.dirname(file.src_uri), link))


def _folder_page(folder):
    names = sorted(path.name for path in folder.iterdir() if not path.name.startswith((".", "__pycache__")))
    return f"# {_name(folder)}/\n\n" + "".join(f"- [`{name}`]({name})\n" for name in names)


def _notebook_page(path):
    """The cells with the outputs that are stored in them. The tests run the notebooks; the site does not."""
    parts = []
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        source = "".join(cell["source"])
        parts.append(f"```python\n{source}\n```" if cell["cell_type"] == "code" else source)
        parts.extend(map(_output, cell.get("outputs", ())))
    return "\n\n".join([*parts, f"*To run this page, open `{_name(path)}` in Jupyter.*"])


def _output(output):
    data = {kind: "".join(lines) for kind, lines in output.get("data", {}).items()}
    if "image/png" in data:
        return f'<img alt="The figure that the code draws" src="data:image/png;base64,{data["image/png"].strip()}">'
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    return f"```text\n{data.get('text/plain') or ''.join(output.get('text', ''))}\n```"
