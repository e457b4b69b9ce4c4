"""The instances that the gaps are measured on, each with its target in percent."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from common import records

import milpwaste as mw

OPTIMAL = 0.01
REFERENCE = {
    "collection": {
        **{"collection-100-tight": 0.05, "collection-100-medium": 0.5, "collection-100-loose": 0.5},
        **{"collection-500-tight": 0.05, "collection-500-medium": 0.3, "collection-500-loose": 0.3},
        "emilia-romagna": 0.5,
    },
    "municipal": {"municipal-6": OPTIMAL, "municipal-8": 0.5, "municipal-x4": 1.5, "emilia-romagna-tiers": 1.5},
    "disaster": {
        **{"disaster-9": OPTIMAL, "disaster-13": OPTIMAL, "disaster-16": 0.3},
        **{"disaster-20": 0.5, "disaster-20-limits": 1},
    },
    "demolition": {"demolition-30": OPTIMAL},
    "bulky": {"bulky-100": OPTIMAL, "bulky-200": OPTIMAL},
    "network": {
        **{"network-100": OPTIMAL, "network-330": 1, "network-100-periods": 1.5, "network-100-scenarios": 1.5},
        **{"network-emilia-romagna": 3, "network-1000": 3},
    },
}
WITH_RIVALS = (
    *("collection-100-medium", "collection-500-medium", "municipal-8", "emilia-romagna-tiers", "disaster-13"),
    *("disaster-20", "demolition-30", "bulky-200", "network-100", "network-emilia-romagna"),
)
"""Of each model a large one, and of most also one that the other solvers can cope with."""
FRESH = {
    "collection": [
        *(({"size": 100, "capacity": kind}, 0.05 if kind == "tight" else 0.5) for kind in ("tight", "medium", "loose")),
        *(({"size": 500, "capacity": kind}, 0.05 if kind == "tight" else 0.3) for kind in ("tight", "medium", "loose")),
        ({"size": 5000, "sites": 1000}, 5),
    ],
    "municipal": [({"size": 5}, OPTIMAL), ({"size": 6}, OPTIMAL), ({"size": 8}, 0.5), ({"size": "x4"}, 1.5)],
    "disaster": [
        *(({"size": size}, OPTIMAL) for size in (8, 10, 11, 12, 13)),
        *(({"size": 16}, 0.3), ({"size": 20}, 0.5), ({"size": 20, "limits": "yes"}, 1)),
    ],
    "demolition": [({"size": 3}, OPTIMAL)],
    "bulky": [
        *(({"size": 100}, OPTIMAL), ({"size": 200}, OPTIMAL), ({"size": 200, "sites": 25}, 1)),
        *(({"size": size, "scenarios": 0}, 0.5) for size in (50, 200)),
    ],
    "network": [
        *(({"size": 100}, OPTIMAL), ({"size": 330, "sites": 50}, 1), ({"size": 100, "periods": 4}, 1.5)),
        *(({"size": 100, "periods": 2, "scenarios": 5}, 1.5), ({"size": 1000, "sites": 120}, 3)),
    ],
}


class Case(NamedTuple):
    name: str
    instance: mw.Instance
    target: float
    best_known: float | None = None
    with_rivals: bool = False


def cases(model: str, data: Path, seed: int) -> Iterator[Case]:
    known = {Path(row["instance"]).name: row for row in records(data / "reference/values.csv")}
    for name, target in REFERENCE[model].items():
        instance = mw.read(data / "reference" / known[name]["instance"])
        yield Case(name, instance, target, float(known[name]["best_known"] or 0) or None, name in WITH_RIVALS)
    for recipe, target in FRESH[model]:
        name = ", ".join(f"{option} {value}" for option, value in {**recipe, "seed": seed}.items())
        yield Case(name, mw.generate(model, seed=seed, **recipe), target)
