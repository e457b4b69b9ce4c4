"""Each paper's experiments on regenerated instances. A model has them in `published/experiments.py`."""

from milpwaste.core.catalogue import module_of
from milpwaste.core.experiments.trials import Scope
from milpwaste.harness.bench import Bench
from milpwaste.reports.sheets import Report


def reproduce(model: str, scope: Scope, bench: Bench) -> Report:
    return Report(
        module_of(model, "published.experiments").reproduce(bench, scope), f"The {model} paper's experiments, rerun"
    )
