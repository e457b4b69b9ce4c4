"""The tables of a bulky waste study, and what can be wrong between them."""

import math
from collections import defaultdict
from collections.abc import Iterator

from milpwaste.core.dataset import Dataset
from milpwaste.core.schema import (
    FACILITY,
    FIXED_COST,
    ID,
    PLACE,
    STATUS,
    Schema,
    TableSpec,
    choice,
    mass,
    number,
    optional,
    share,
    text,
)
from milpwaste.core.wording import figure
from milpwaste.errors import did_you_mean
from milpwaste.io.limits import MOST_ROUTES, refuse_over

INTAKE = ("points", "sites")
OUTPUT = ("sites", "outlets")

_PROCEDURE = text("procedure", "A procedure of `options`.")
_AMOUNT = mass("amount", "The waste that needs this procedure.")
_PENALTY_PER = choice(
    "penalty_per",
    "Whether a penalty is paid for each unit outside a limit, or once for each limit that a scenario breaks.",
    "unit",
    "violation",
)

SCHEMA = Schema(
    "bulky",
    "Which procedures to install at which sites, before it is known how much waste arises.",
    (
        TableSpec("points", "Where waste may arise.", PLACE),
        TableSpec("sites", "Where procedures may be installed.", (*PLACE, optional(FIXED_COST, 0.0), STATUS)),
        TableSpec(
            "options",
            "The procedures that each site can have. Their limits hold in every scenario.",
            (text("site", "The site.", refers_to="sites"), text("procedure", "Its name."), *FACILITY),
            key=("site", "procedure"),
        ),
        TableSpec(
            "yields",
            "What each procedure makes.",
            (_PROCEDURE, text("product", "Its name."), share("share", "Of the amount that is treated.")),
            key=("procedure", "product"),
            optional=True,
        ),
        TableSpec(
            "outlets",
            "Where products go. A product with no outlet is sold at the site.",
            (*PLACE, text("product", "The product that it takes.")),
            optional=True,
        ),
        TableSpec(
            "scenarios",
            "Equally likely cases. An amount that is not listed is 0. Give this table, or `levels`.",
            (text("scenario", "Its name."), text("point", "The point.", refers_to="points"), _PROCEDURE, _AMOUNT),
            key=("scenario", "point", "procedure"),
            optional=True,
        ),
        TableSpec(
            "levels",
            "Each point draws one level, independently of the others.",
            (ID, share("probability", "They sum to 1.")),
            optional=True,
        ),
        TableSpec(
            "quantities",
            "The waste of a point at each level. An amount that is not listed is 0.",
            (text("level", "The level.", refers_to="levels"), _PROCEDURE, _AMOUNT),
            key=("level", "procedure"),
            optional=True,
        ),
    ),
    (
        optional(number("overflow_penalty", "For a load over a capacity. Blank: capacities are hard.")),
        optional(number("shortfall_penalty", "For a load under a minimum. Blank: minimums are hard.")),
        optional(_PENALTY_PER, "unit"),
    ),
    legs=(INTAKE, OUTPUT),
)


def faults(data: Dataset) -> Iterator[str]:
    counts = (
        len(set(data[table].texts(name))) for table, name in (("scenarios", "scenario"), ("options", "procedure"))
    )
    refuse_over(
        MOST_ROUTES, len(data["points"]) * math.prod(counts), "amounts (scenario, point, procedure)", data.title
    )
    yield from _randomness(data)
    for table in ("scenarios", "quantities"):
        yield from _unknown_names(data, table, "procedure", "options")
    yields = data["yields"]
    made: dict[str, float] = defaultdict(float)
    for row, (procedure, part) in enumerate(zip(yields.texts("procedure"), yields.numbers("share").tolist())):
        before, made[procedure] = made[procedure], made[procedure] + part
        if before <= 1 + 1e-6 < made[procedure]:
            yield f"{yields.where(row, 'share')}: the shares of {procedure} sum to more than 1."


def unused_rows(data: Dataset) -> Iterator[str]:
    """Rows that have no effect. If a name is mistyped in one, the plan's cost lacks a haul."""
    yield from _unknown_names(data, "yields", "procedure", "options")
    yield from _unknown_names(data, "outlets", "product", "yields")
    yield from _unknown_names(data, "options", "procedure", "scenarios" if "scenarios" in data.tables else "quantities")


def _randomness(data: Dataset) -> Iterator[str]:
    given = [name for name in ("scenarios", "levels", "quantities") if name in data.tables]
    if given not in (["scenarios"], ["levels", "quantities"]):
        found = " and ".join(given) or "none of them"
        yield f"{data.title}: give either the table 'scenarios', or both 'levels' and 'quantities'. Found: {found}."
    levels = data["levels"]
    if len(levels) and abs((total := levels.numbers("probability").sum()) - 1) > 1e-5:
        yield f"{levels.where(len(levels) - 1, 'probability')}: the probabilities sum to {figure(total)}, not 1."


def _unknown_names(data: Dataset, table: str, column: str, home: str) -> Iterator[str]:
    """The first row of each name that the `home` table lacks."""
    known = dict.fromkeys(data[home].texts(column))
    seen = set(known)
    for row, name in enumerate(data[table].texts(column)):
        if name not in seen:
            seen.add(name)
            hint = did_you_mean(name, list(known)) if len(seen) < len(known) + 20 else ""  # the search is slow
            yield f"{data[table].where(row, column)}: '{name}' is not in {home}.{hint}"
