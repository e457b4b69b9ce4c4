"""Each paper's experiments on regenerated instances. A model's module has `reproduce(bench, scope) -> list[Sheet]`."""

from typing import Literal

from milpwaste.core.catalogue import module_for
from milpwaste.harness.bench import Bench
from milpwaste.reports.sheets import Report

Scope = Literal["quick", "subset", "full"]
"""Under two minutes; the part that the docs show; the paper's whole grid, which takes hours."""


def reproduce(model: str, scope: Scope, bench: Bench) -> Report:
    return Report(module_for(model, __name__).reproduce(bench, scope), f"The {model} paper's experiments, rerun")
