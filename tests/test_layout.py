"""The shape that docs/architecture.md describes. import-linter holds the direction of the imports."""

import ast
from collections import Counter

import pytest

from milpwaste.core.catalogue import MODELS
from tests.support import ROOT

PACKAGE = ROOT / "milpwaste"
SOURCES = sorted(PACKAGE.rglob("*.py"))
FILES_OF_A_MODEL = ("tables", "instance", "checker", "generator", "formulation", "methods", "auto", "search/method")


@pytest.mark.parametrize("model", MODELS)
def test_every_model_has_the_same_files(model):
    assert [name for name in FILES_OF_A_MODEL if not (PACKAGE / "models" / model / f"{name}.py").exists()] == []


def test_no_folder_is_crowded():
    counts = Counter(path.parent for path in SOURCES if path.name != "__init__.py")
    assert [folder for folder, count in counts.items() if count > 15] == []


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES)
    names = Counter(
        node.name.lstrip("_") for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []
