"""The tables of a network study."""

import math
from dataclasses import replace

from milpwaste.core.schema import (
    PLACE,
    Column,
    Schema,
    TableSpec,
    WideForm,
    choice,
    mass,
    number,
    optional,
    ratio,
    share,
    text,
)

SOURCES = "sources"
"""In the column `from` of `hauls`, this stands for the sources, where any other word is a technology."""
EACH_SITE = "*"
FROM_SOURCES, BETWEEN_SITES = ("sources", "sites"), ("sites", "sites")
MEASURES = ("plants", "investment", "amount", "share", "emissions")


def _signed(name: str, meaning: str) -> Column:
    return optional(Column(name, "number", meaning, low=-math.inf), 0.0)


def _years(name: str, meaning: str) -> Column:
    return Column(name, "whole", meaning, low=1)


def _period(name: str, meaning: str) -> Column:
    return optional(text(name, meaning, "periods"))


def _site(meaning: str) -> Column:
    return replace(text("site", meaning, "sites"), wildcard=EACH_SITE)


_SOURCES = TableSpec(
    "sources",
    "Where waste arises.",
    (*PLACE, optional(mass("amount", "A year. Short for a row of `amounts` with the material `waste`."))),
)
_SITES = TableSpec("sites", "Where plants may stand.", PLACE)
_PERIODS = TableSpec(
    "periods",
    "The periods, in order. Without the table there is one period of one year.",
    (
        text("id", "Its name, such as its first year."),
        optional(_years("years", "How long it lasts."), 1.0),
        optional(ratio("growth", "A factor on the amounts as typed, not on the period before."), 1.0),
        optional(number("carbon_price", "For each unit of emissions. Blank: the setting.")),
    ),
    optional=True,
)
_SCENARIOS = TableSpec(
    "scenarios",
    "The futures that one choice of plants must serve. Without the table there is one.",
    (
        text("id", "Its name."),
        share("probability", "The probabilities total 1."),
        optional(ratio("factor", "A factor on the amounts as typed."), 1.0),
    ),
    optional=True,
)
_AMOUNTS = TableSpec(
    "amounts",
    "What must be collected. It may also have a row for each source and a column for each material.",
    (
        text("source", "Where it arises.", "sources"),
        text("material", "What it is."),
        mass("amount", "A year."),
        _period("period", "Blank: every period, times its `growth`."),
        optional(text("scenario", "Blank: every scenario, times its `factor`.", "scenarios")),
    ),
    key=("source", "material", "period", "scenario"),
    optional=True,
    wide=WideForm("material", "amount", listed_in="processes"),
    adds_up=False,
)
_PROCESSES = TableSpec(
    "processes",
    "What each technology accepts.",
    (
        text("technology", "Such as `composting`."),
        text("material", "What it accepts."),
        _signed("unit_cost", "For each unit received. Negative for a revenue."),
        _signed("emissions", "For each unit received. Negative for emissions that are avoided."),
        _period("period", "The row then replaces the one without a period, in that period."),
    ),
    key=("technology", "material", "period"),
)
_OUTPUTS = TableSpec(
    "outputs",
    "What a technology makes of what it accepts. All of it must be sent on. A landfill or a market has no rows.",
    (
        text("technology", "As in `processes`."),
        text("material", "What it receives."),
        text("output", "The material that it makes."),
        share("share", "Of each unit received. The shares total at most 1, and the rest is gone."),
    ),
    key=("technology", "material", "output"),
    optional=True,
)
_PLANTS = TableSpec(
    "plants",
    "What may be built or kept. Of the sizes of one technology at one site, at most one is open in a period.",
    (
        _site("`*` is each site. A row that names a site replaces the `*` row there."),
        text("technology", "As in `processes`."),
        optional(text("size", "A name, where a technology comes in several sizes.")),
        optional(mass("capacity", "The most that it receives in a year. Blank: no limit."), math.inf),
        optional(mass("minimum", "The least that it receives in a year, if open."), 0.0),
        optional(number("fixed_cost", "For each year in which it is open."), 0.0),
        _signed("unit_cost", "For each unit received, on top of the process's."),
        optional(number("build_cost", "Paid when it is built."), 0.0),
        optional(_years("payoff_years", "Spreads `build_cost` over so many years; those inside the study count.")),
        optional(mass("total_capacity", "The most that it receives over all periods. Blank: no limit."), math.inf),
        optional(
            choice(
                "status",
                "`open`: in all its periods. `existing`: there already, and may close. Blank: the solver decides.",
                *("open", "closed", "existing"),
            )
        ),
        _period("first_period", "The first in which it may be open."),
        _period("last_period", "The last in which it may be open."),
        optional(text("extends", "The size that it grows out of. It adds its `build_cost` and `total_capacity`.")),
    ),
    key=("site", "technology", "size"),
    adds_up=False,
)
_HAULS = TableSpec(
    "hauls",
    "Rates and bans. A blank in the first five columns matches anything; for each of the others, the last matching "
    "row that fills it holds.",
    (
        optional(text("from", "A technology, or `sources`.")),
        optional(text("to", "A technology.")),
        optional(text("material", "What is hauled.")),
        optional(text("source", "Only the hauls from this source.", "sources")),
        optional(text("site", "Only the hauls to this site.", "sites")),
        optional(number("transport_cost", "For each unit of amount and distance. If no row has it: the setting.")),
        replace(_signed("emissions", "Likewise; the setting is `transport_emissions`."), default=None),
        optional(number("max_distance", "No longer haul is made. If no row has it: the setting.")),
        optional(Column("allowed", "flag", "`no` bans these hauls. If no row has it: `yes`.")),
    ),
    key=(),
    optional=True,
)
_TARGETS = TableSpec(
    "targets",
    "Limits from policy and contracts. Each holds in every scenario.",
    (
        choice("measure", "What is limited.", *MEASURES),
        optional(text("technology", "Several are joined by `+`. For `plants` and `investment`, blank means all.")),
        optional(text("material", "Blank: all together.")),
        optional(_site("Blank: all together. `*`: each site by itself.")),
        _period("period", "Blank: each period."),
        optional(Column("minimum", "number", "The least.", low=-math.inf, measure="ratio"), -math.inf),
        optional(Column("maximum", "number", "The most.", low=-math.inf, measure="ratio"), math.inf),
    ),
    key=(),
    optional=True,
)

SCHEMA = Schema(
    "network",
    "Which plants to build where and when, and what flows to them, in a chain of technologies of your own.",
    (_SOURCES, _SITES, _PERIODS, _SCENARIOS, _PROCESSES, _AMOUNTS, _OUTPUTS, _PLANTS, _HAULS, _TARGETS),
    (
        _signed("transport_emissions", "For each unit of amount and distance."),
        optional(number("carbon_price", "For each unit of emissions."), 0.0),
        optional(ratio("discount_rate", "A year: 0.04 is 4%."), 0.0),
        optional(
            Column("max_emissions", "number", "Over all years, as the scenarios' mean.", low=-math.inf, lifted_by=""),
            math.inf,
        ),
        optional(Column("single_source", "flag", "A source sends each material to one plant.", lifted_by="no"), False),
    ),
    legs=(FROM_SOURCES, BETWEEN_SITES),
    needs={BETWEEN_SITES: "outputs"},
)
