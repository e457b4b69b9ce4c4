"""The tables and settings of a collection study."""

from milpwaste.core.schema import (
    AMOUNT,
    EARNING_FACILITY,
    PLACE,
    Column,
    Schema,
    TableSpec,
    most,
    number,
    optional,
    text,
)

LEG = ("sources", "sites")

SCHEMA = Schema(
    "collection",
    "Which sites to open, and which site each source sends its waste to.",
    (
        TableSpec("sources", "Where the waste arises.", (*PLACE, AMOUNT)),
        TableSpec("sites", "Where it may be collected.", (*PLACE, *EARNING_FACILITY)),
        TableSpec(
            "assignment_costs",
            "The hauls' costs outright. They replace distances and `transport_cost`.",
            (
                text("source", "The source.", refers_to="sources"),
                text("site", "The site.", refers_to="sites"),
                optional(number("cost", "For the source's whole amount. Blank: there is no route.")),
            ),
            key=("source", "site"),
            route_column="cost",
            optional=True,
        ),
    ),
    (
        optional(Column("single_source", "flag", "Each source uses one site only.", lifted_by="no"), True),
        most("max_sites", "The most sites that may be open."),
        optional(
            Column("min_sites", "whole", "The fewest sites that must be open, even if one stays empty.", lifted_by=""),
            0,
        ),
    ),
    legs=(LEG,),
    priced_by="assignment_costs",
)
