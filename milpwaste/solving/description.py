"""What a result tells beyond the solve: its study's units and assumptions, and who pays what for its plan."""

import math
from collections.abc import Iterator
from typing import Any

from milpwaste.core.accounts.costing import Costing
from milpwaste.core.accounts.sharing import share_out
from milpwaste.core.accounts.units import UnitNames
from milpwaste.core.catalogue import problem
from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.dataset import Dataset
from milpwaste.core.instance import Instance
from milpwaste.core.places import places_of
from milpwaste.core.wording import figure, listing
from milpwaste.io.facility_names import facility_rows
from milpwaste.io.unit_names import listed_distances, unit_names

STRAIGHT_LINES = "Distances are straight lines. Roads are longer, so real hauls are longer and cost more."


def description(sample: Instance, verdict: Verdict | None) -> dict[str, Any]:
    """Fields of a `Result`. `sample` is the instance that the plan was checked on."""
    units = unit_names(sample.data)
    of_study = {"instance": sample.name, "places": tuple(places_of(sample.data)), "scenarios": sample.scenarios()}
    if verdict is None:
        return {**of_study, "units": units, "plan": None, "costs": {}, "warnings": sample.warnings}
    costing = problem(sample.model).costing(sample, verdict.plan)
    plan, accounts = share_out(costing, verdict)
    assumptions = tuple(_assumptions(costing, units, has_distances=accounts.totals.haulage is not None))
    of_plan = {"plan": plan, "costs": dict(verdict.costs), "accounts": accounts, "assumptions": assumptions}
    return {**of_study, "units": units, **of_plan, "warnings": (*sample.warnings, *verdict.notes)}


def _assumptions(costing: Costing[Any], units: UnitNames, has_distances: bool) -> Iterator[str]:
    data = costing.instance.data
    if has_distances:
        yield _distance_words(data)
    yield costing.rate_words(units)
    yield from costing.assumptions(units)
    if (farthest := data.number("max_distance")) < math.inf:
        yield f"Hauls are limited to a distance of {units.length(figure(farthest))}."
    if "single_source" in data.schema.settings and data.setting("single_source"):
        yield f"A {costing.source_noun} sends each kind of waste to one site only."
    for name, column in data.schema.settings.items():
        if column.kind == "whole" and column.lifted_by is not None and name in data.settings:  # a limit on a count
            yield f"{column.meaning.removesuffix('.')}: {figure(data.number(name))}."
    rows = facility_rows(costing.instance)
    for status in ("open", "closed"):
        if names := [" ".join(filter(None, row.key[1:])) for row in rows if row.status == status]:
            yield f"It was decided beforehand that these are {status}: {listing(dict.fromkeys(names))}."


def _distance_words(data: Dataset) -> str:
    if listed := listed_distances(data):
        return "Distances are the shortest ways by road." if listed == "roads" else "Distances are given in a table."
    if (scale := data.number("distance_scale")) != 1:
        return f"Distances are worked out from the places' coordinates, and multiplied by {figure(scale)}."
    if data.setting("metric") == "manhattan":
        return "Distances are measured as on a grid of streets."
    return STRAIGHT_LINES
