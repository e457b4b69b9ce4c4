"""The tables of a disaster study, and what can be wrong between their cells."""

from collections.abc import Iterator

import numpy as np

from milpwaste.core.arrays import flagged
from milpwaste.core.dataset import Table
from milpwaste.core.schema import (
    AMOUNT,
    FACILITY,
    FIXED_COST,
    ID,
    PLACE,
    STATUS,
    Schema,
    TableSpec,
    choice,
    most,
    number,
    optional,
    ratio,
    share,
    text,
)
from milpwaste.core.tolerance import ROUNDING

SORTING = "sorting"
WASTE, RESIDUE, RECOVERED = "waste", "residue", "recovered"
"""The materials. What a collection site sends to a technology bears that technology's name."""

ON_SITE = ("zones", "collection_sites")
OFF_SITE = ("zones", "processing_sites")
TREATMENT = ("collection_sites", "processing_sites")
COLLECTION_RESIDUE = ("collection_sites", "landfills")
COLLECTION_SALE = ("collection_sites", "markets")
PROCESSING_RESIDUE = ("processing_sites", "landfills")
PROCESSING_SALE = ("processing_sites", "markets")

SCHEMA = Schema(
    "disaster",
    "Where to sort debris, which technologies to install, and where it is then treated, sold or buried.",
    (
        TableSpec("zones", "Where the debris lies.", (*PLACE, AMOUNT)),
        TableSpec("collection_sites", "Where it may be sorted on site.", (*PLACE, *FACILITY)),
        TableSpec("processing_sites", "Where it may be sorted off site, and treated.", (*PLACE, FIXED_COST, STATUS)),
        TableSpec(
            "technologies",
            "What becomes of the debris. The row `sorting` stands for the rest that no other technology takes.",
            (
                ID,
                optional(share("share", "Of all debris, what needs this technology. Blank for `sorting` alone.")),
                share("landfill_share", "Of that, what is then buried."),
                share("sale_share", "Of that, what is then sold."),
            ),
        ),
        TableSpec(
            "processing_options",
            "The technologies that may be installed at each processing site.",
            (
                text("site", "The processing site.", refers_to="processing_sites"),
                text("technology", "The technology.", refers_to="technologies"),
                *FACILITY,
            ),
            key=("site", "technology"),
        ),
        TableSpec("landfills", "Where residue may be buried.", (*PLACE, *FACILITY)),
        TableSpec(
            "markets", "Where any amount of what is recovered sells.", (*PLACE, number("price", "For each unit."))
        ),
    ),
    (
        optional(ratio("transport_penalty", "Added for each unit of money spent on transport."), 0.0),
        optional(ratio("operating_penalty", "Added for each unit of money spent on operating."), 0.0),
        optional(
            choice("separation", "Where debris may be sorted.", "mixed", "on_site", "off_site", lifted_by="mixed"),
            "mixed",
        ),
        most("max_collection_sites", "The most collection sites that may be open."),
        most("max_processing_sites", "The most processing sites that may be open."),
        most("max_landfills", "The most landfills that may be open."),
    ),
    legs=(ON_SITE, OFF_SITE, TREATMENT, COLLECTION_RESIDUE, COLLECTION_SALE, PROCESSING_RESIDUE, PROCESSING_SALE),
    materials={
        COLLECTION_RESIDUE: RESIDUE,
        COLLECTION_SALE: RECOVERED,
        PROCESSING_RESIDUE: RESIDUE,
        PROCESSING_SALE: RECOVERED,
    },
)


def technology_faults(table: Table) -> Iterator[str]:
    shares = table.numbers("share")
    is_sorting = np.array([name == SORTING for name in table.texts("id")], dtype=np.bool_)
    if not is_sorting.any():
        yield f"{table.origin}: a row with the id '{SORTING}' is needed, for the debris that no technology takes."
    for row in flagged(is_sorting & ~np.isnan(shares)):
        yield f"{table.where(row, 'share')}: leave it blank, as {SORTING} gets what the other shares leave."
    for row in flagged(~is_sorting & np.isnan(shares)):
        yield f"{table.where(row, 'share')}: it is blank, but needs a value."
    running = np.nancumsum(np.where(is_sorting, 0.0, shares))
    for row in flagged(running > 1 + ROUNDING)[:1]:
        yield f"{table.where(row, 'share')}: the technologies' shares sum to {running[-1]:g}, which is above 1."
    leaving = table.numbers("landfill_share") + table.numbers("sale_share")
    for row in flagged(leaving > 1 + ROUNDING):
        yield f"{table.where(row, 'sale_share')}: with landfill_share it sums to {leaving[row]:g}, which is above 1."
