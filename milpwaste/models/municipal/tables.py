"""The tables of a municipal study, and the legs between them."""

from milpwaste.core.schema import AMOUNT, EARNING_FACILITY, PLACE, Schema, TableSpec, number, optional, share, text

TO_STATIONS = ("sources", "transfer_stations")
TO_TREATMENT = ("transfer_stations", "treatment_sites")
TO_RECYCLING = ("transfer_stations", "recycling_centres")
TO_LANDFILLS = ("transfer_stations", "landfills")
TREATED_TO_RECYCLING = ("treatment_sites", "recycling_centres")
TREATED_TO_LANDFILLS = ("treatment_sites", "hazardous_landfills")
RESIDUE_TO_LANDFILLS = ("recycling_centres", "landfills")

SCHEMA = Schema(
    "municipal",
    "Which transfer stations, treatment plants, recycling centres and landfills to open, and what flows between them.",
    (
        TableSpec("sources", "Where the waste arises.", (*PLACE, AMOUNT)),
        TableSpec(
            "transfer_stations",
            "Where it is sorted. What is neither recyclable nor hazardous goes to landfills.",
            (
                *PLACE,
                *EARNING_FACILITY,
                optional(share("recyclable_share", "Of its load, what goes to recycling."), 0.0),
            ),
        ),
        TableSpec(
            "hazardous_shares",
            "The hazardous waste that each station sorts out.",
            (
                text("station", "The station.", refers_to="transfer_stations"),
                text("waste_type", "The kind of hazardous waste."),
                share("share", "Of the station's load."),
            ),
            key=("station", "waste_type"),
            optional=True,
        ),
        TableSpec("treatment_sites", "Where hazardous waste may be treated.", PLACE, optional=True),
        TableSpec(
            "treatment_options",
            "The technologies that may be installed at each treatment site.",
            (
                text("site", "The site.", refers_to="treatment_sites"),
                text("technology", "The technology."),
                *EARNING_FACILITY,
            ),
            key=("site", "technology"),
            optional=True,
        ),
        TableSpec(
            "treatments",
            "What each technology does to each waste type. A pair that is not listed is incompatible.",
            (
                text("waste_type", "The kind of hazardous waste."),
                text("technology", "A technology that can treat it."),
                share("mass_reduction", "The share that treatment destroys."),
                share("recycled_share", "Of what remains, what goes to recycling. The rest is hazardous residue."),
            ),
            key=("waste_type", "technology"),
            optional=True,
        ),
        TableSpec(
            "recycling_centres",
            "Where recyclables go, from stations and from treatment.",
            (
                *PLACE,
                *EARNING_FACILITY,
                share("recycled_share", "Of its load, what is recycled. The rest goes to landfills."),
            ),
            optional=True,
        ),
        TableSpec("landfills", "Where garbage and recycling's residue end.", (*PLACE, *EARNING_FACILITY)),
        TableSpec("hazardous_landfills", "Where treatment's residue ends.", (*PLACE, *EARNING_FACILITY), optional=True),
    ),
    (optional(number("hazard_factor", "Multiplies the hauls to treatment and to hazardous landfills."), 1.43),),
    legs=(
        TO_STATIONS,
        TO_TREATMENT,
        TO_RECYCLING,
        TO_LANDFILLS,
        TREATED_TO_RECYCLING,
        TREATED_TO_LANDFILLS,
        RESIDUE_TO_LANDFILLS,
    ),
    materials={
        TO_RECYCLING: "recyclables",
        TO_LANDFILLS: "garbage",
        TREATED_TO_RECYCLING: "recyclables",
        TREATED_TO_LANDFILLS: "hazardous_residue",
        RESIDUE_TO_LANDFILLS: "residue",
    },
)
