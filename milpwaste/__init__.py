"""Design waste networks: checked plans with proven bounds.

>>> import milpwaste as mw
>>> mw.solve(mw.example("collection")).status
'optimal'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from milpwaste.notebook import attach_views

if TYPE_CHECKING:
    from milpwaste.api import (
        Comparison,
        InputError,
        Instance,
        Plan,
        Result,
        Saving,
        SolveError,
        Sweep,
        Tradeoff,
        Verdict,
        against_optimum,
        change,
        check,
        compare,
        complete,
        convert,
        example,
        export,
        formulate,
        from_tables,
        generate,
        import_tables,
        plan_from,
        read,
        read_plan,
        read_result,
        read_set,
        solve,
        sweep,
        tradeoff,
        with_road_distances,
    )

__all__ = [
    "Comparison",
    "InputError",
    "Instance",
    "Plan",
    "Result",
    "Saving",
    "SolveError",
    "Sweep",
    "Tradeoff",
    "Verdict",
    "against_optimum",
    "change",
    "check",
    "compare",
    "complete",
    "convert",
    "example",
    "export",
    "formulate",
    "from_tables",
    "generate",
    "import_tables",
    "plan_from",
    "read",
    "read_plan",
    "read_result",
    "read_set",
    "solve",
    "sweep",
    "tradeoff",
    "with_road_distances",
]

attach_views()


def __getattr__(name: str) -> Any:
    """Load on first use, so that `milpwaste --help` waits for no numerical library."""
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in __all__:
        return getattr(import_module("milpwaste.api"), name)
    raise AttributeError(f"module 'milpwaste' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
