"""The tables of a demolition study."""

from milpwaste.core.schema import (
    CAPACITY,
    FACILITY,
    PLACE,
    UNIT_COST,
    Column,
    Schema,
    TableSpec,
    choice,
    mass,
    most,
    number,
    optional,
    ratio,
    share,
)

TO_DEPOT = ("projects", "depots")
TO_CENTRE = ("depots", "centres")
TO_PROJECT = ("centres", "projects")

LEG_NAMES = {TO_DEPOT: "project_to_depot", TO_CENTRE: "depot_to_centre", TO_PROJECT: "centre_to_project"}
MATERIALS = {TO_DEPOT: "waste", TO_CENTRE: "waste", TO_PROJECT: "recycled"}

SCHEMA = Schema(
    "demolition",
    "Which processing centres to build, when a haulier then routes the waste at the least transport cost.",
    (
        TableSpec(
            "projects",
            "Building sites. They give waste, and need recycled material.",
            (
                *PLACE,
                mass("demand_low", "The least plausible demand for material."),
                mass("demand_mean", "The mean of the most plausible demand."),
                mass("demand_high", "The greatest plausible demand."),
                number("demand_sd", "The standard deviation of the most plausible demand."),
                optional(mass("waste", "The most waste that it can send. Blank: any amount."), float("inf")),
            ),
        ),
        TableSpec("depots", "Where waste is sorted. All are in use.", (*PLACE, CAPACITY, UNIT_COST)),
        TableSpec("centres", "Where sorted waste may be made into material.", (*PLACE, *FACILITY)),
        TableSpec(
            "transport",
            "The rate of each leg, per unit of amount and of distance. `transport_cost` multiplies it.",
            (
                choice("leg", "Each needs a row.", *LEG_NAMES.values()),
                number("low", "The least plausible rate."),
                number("mean", "The mean of the most plausible rate."),
                number("sd", "The standard deviation of the most plausible rate."),
                number("high", "The greatest plausible rate."),
            ),
            key=("leg",),
        ),
    ),
    (
        share("depot_loss", "The share of its intake that a depot discards. Under 1."),
        ratio("centre_gain", "What a centre adds, as a share of its intake."),
        share("possibility", "How possible it must be that a delivery meets its demand."),
        share("probability", "How probable it must be that this holds. Above 0 and under 1."),
        most("max_centres", "The most centres that may be open."),
        optional(Column("route_limit", "number", "The most that moves on any one route.", lifted_by=""), float("inf")),
        optional(
            Column(
                "simulation_draws",
                "whole",
                "Estimate rates and demands by simulation, with this many draws. Blank: use their exact values.",
                low=1,
                high=100_000,
            )
        ),
        optional(Column("simulation_seed", "whole", "The seed of that simulation."), 0),
    ),
    legs=tuple(LEG_NAMES),
    materials=MATERIALS,
)
