"""Writing files, and reading plans back."""

import logging
from collections.abc import Sequence
from pathlib import Path

from milpwaste.api.arguments import AnyPath, require_instance
from milpwaste.api.solving import formulate
from milpwaste.core.instance import Instance
from milpwaste.core.plan import Plan
from milpwaste.core.result import Result
from milpwaste.errors import InputError
from milpwaste.io import files
from milpwaste.io import results as answers
from milpwaste.io.saving import check_destination
from milpwaste.reports.basemap.own import BasemapSource, read_basemap
from milpwaste.reports.files import write_report, write_result, write_saving
from milpwaste.reports.periods.choices import Shown
from milpwaste.reports.savings import Saving
from milpwaste.reports.sheets import Report


def export(
    what: Instance | Result | Report,
    path: AnyPath,
    *,
    overwrite: bool = False,
    period: str | int | None = None,
    chart: str | Sequence[str] = (),
    basemap: BasemapSource = None,
) -> None:
    """Write an instance, a result or a study to a file. The path's suffix chooses the format.

    | What | Goes to |
    |---|---|
    | An instance | `.xlsx`, `.json`, or a folder of CSV files |
    | An instance's MILP | `.lp`, `.mps` |
    | A result | `.html`, `.xlsx`, `.json`, `.csv`, `.geojson`, `.png`, `.svg`, `.pdf` |
    | A saving, comparison, sweep or tradeoff | The same as a result, with `.md` and `.tex` in place of `.geojson` |

    Args:
        what: The thing to write.
        path: Where to write it.
        overwrite: Let an instance replace one that is already there. A report replaces an older report without
            this, and never replaces an instance.
        period: For a result with periods, the one to show. Without it, a figure shows the last, a page opens on
            the last, and GeoJSON holds them all.
        chart: What a result's figure shows in place of the map, by a name that `Result.plot` takes. Several stand
            one below the other.
        basemap: A GIS file of your own boundaries or roads, to draw under the plan in a page or a figure.

    Raises:
        InputError: The format is unknown, or the file cannot be written or must not be replaced.

    Examples:
        >>> mw.export(mw.solve(mw.example()), "report.html")
    """
    path = Path(path)
    shown = Shown(None if period is None else str(period), (chart,) if isinstance(chart, str) else tuple(chart))
    if (shown != Shown() or basemap is not None) and not isinstance(what, Result if chart else Result | Saving):
        raise InputError("A period, a chart or a base map can be chosen only for a result.")
    check_destination(path)
    if isinstance(what, Result | Report):
        files.refuse_to_replace_instance(path)
    if isinstance(what, Result):
        write_result(what, path, shown._replace(basemap=read_basemap(basemap, what.places)))
    elif isinstance(what, Saving):
        write_saving(what, path, shown._replace(basemap=read_basemap(basemap, what.best.places)))
    elif isinstance(what, Report):
        write_report(what, path)
    elif path.suffix.lower() in (".lp", ".mps"):
        from milpwaste.solvers.pyomo.export import write_model

        write_model(formulate(what), path)
    else:
        require_instance(what)
        files.write_instance(what, path, overwrite)


def read_result(path: AnyPath) -> Result:
    """Read a result that was saved as JSON.

    Args:
        path: The `.json` file.

    Returns:
        The result as it was saved. To test its plan against an instance, use `check`.

    Examples:
        >>> mw.export(mw.solve(mw.example()), "plan.json")
        >>> mw.read_result("plan.json").status
        'optimal'
    """
    return answers.read_result(Path(path))


def read_plan(path: AnyPath, instance: Instance) -> Plan:
    """Read a plan from a saved result, or from a table of flows or of open sites that you typed.

    What was assumed in reading is logged as a warning, by the logger `milpwaste`.

    Args:
        path: The file that holds the plan.
        instance: The instance whose places the plan names.

    Returns:
        The plan, for `check`, `against_optimum` or the `warm_start` of `solve`.
    """
    require_instance(instance)
    saved = answers.read_plan(Path(path), instance)
    for warning in saved.warnings:
        logging.getLogger("milpwaste").warning(warning)
    return saved.plan
