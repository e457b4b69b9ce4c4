"""Every method against exact brute force, on proportions that the generator never draws."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milpwaste as mw
from milpwaste.models.municipal.arrays.arcs import ArcProgram
from milpwaste.models.municipal.bounds.core import FullProgram
from milpwaste.models.municipal.bounds.relaxation import CoreRelaxation
from tests.lopsided import NO_ROAD, assert_methods_agree
from tests.models.municipal.tiny import LEGS, brute_force
from tests.support import SHARED, instance_of, needs_shared

SHORT = {"sa": {"cooling": 0.5, "draws": 50}}


def lopsided_tables(seed, most=3):
    """Drawn from a seed: cell by cell, Hypothesis leans to instances in which nothing flows."""
    pick = random.Random(seed).choice

    def magnitude():
        return pick(range(10, 100)) * 10 ** pick(range(7)) / 100

    amounts = [pick([0, *(magnitude() for _ in range(7))]) for _ in range(pick(range(1, 2 * most)))]
    earns, odd_roads = pick([False, True]), pick([[], [None], [NO_ROAD], [None, None, NO_ROAD], [None] * 4])

    def nearly(share):
        """Within a hair of what some of the sources give rise to."""
        load = sum(amount for amount in amounts if pick([False, True])) or sum(amounts)
        return share * load * pick([1, 1, 1 - 3e-7, 1 + 3e-7, 1 - 2e-8, 1 - 1e-5])

    def facility(share):
        capacity, minimum = pick([None, None, 1e9, nearly(share)]), pick([None] * 6 + [nearly(share)])
        return {
            "fixed_cost": pick([0, magnitude(), magnitude(), magnitude()]),
            "capacity": capacity,
            "minimum": minimum if capacity is None or (minimum or 0) <= capacity else None,
            "unit_cost": pick([None, 2.5, magnitude(), *([-80, -magnitude()] if earns else [])]),
            "status": pick([None] * 20 + ["open", "open", "closed"]),
        }

    def tier(prefix, share, **shares):
        return [
            {"id": f"{prefix}{n}", **facility(share), **{name: pick(values) for name, values in shares.items()}}
            for n in range(pick(range(1, most + 1)))
        ]

    recycles, kinds = pick([False, True, True]), pick([[], ["oil"], ["oil", "acid"]])
    tables = {
        "sources": [{"id": f"G{n}", "amount": amount} for n, amount in enumerate(amounts)],
        "transfer_stations": tier("K", 1, recyclable_share=[None, 0.3, 0.3, 0.7] if recycles else [None]),
        "landfills": tier("L", 0.7 if recycles else 1),
    }
    if recycles:
        tables["recycling_centres"] = tier("H", 0.3, recycled_share=[0, 0.5, 0.95, 1])
    if kinds:
        sites = [f"T{n}" for n in range(pick(range(1, most)))]
        options = [(site, name) for site in sites for name in pick([["burn"], ["burn", "wash"]])]
        pairs = [(kind, name) for kind in kinds for name in pick([["burn"], ["burn", "wash"]])]
        tables |= {
            "hazardous_shares": [
                {"station": row["id"], "waste_type": kind, "share": pick([0, 0.0006, 0.1, 0.1])}
                for row in tables["transfer_stations"]
                for kind in kinds
            ],
            "treatment_sites": [{"id": site} for site in sites],
            "treatment_options": [{"site": site, "technology": name, **facility(0.1)} for site, name in options],
            "treatments": [
                {
                    "waste_type": kind,
                    "technology": name,
                    "mass_reduction": pick([0, 0.2, 0.99, 1]),
                    "recycled_share": pick([0, 0.5, 1]) if recycles else 0,
                }
                for kind, name in pairs
            ],
            "hazardous_landfills": tier("D", 0.1),
        }
    ids = [row["id"] for table in tables.values() for row in table if "id" in row]
    tables["distances"] = [
        {"from": start, "to": end, "distance": pick([*(pick(range(100)) for _ in range(6)), *odd_roads])}
        for start, end in itertools.product(ids, ids)
        if start[0] + end[0] in LEGS
    ]
    rates = {"transport_cost": pick([1, 1, 0.01]), "hazard_factor": None, "max_distance": None}
    return {"settings": {"model": "municipal", **rates}, **tables}


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_all_methods_agree_with_brute_force(seed):
    tables = lopsided_tables(seed)
    assert_methods_agree(mw.from_tables(tables), brute_force(tables), SHORT)


def test_a_revenue_can_outweigh_every_cost():
    instance = instance_of(
        {"model": "municipal"},
        sources="id,amount / Town,100",
        transfer_stations="id,fixed_cost,recyclable_share / Plain,10,0 / Sorting,300,0.5",
        recycling_centres="id,fixed_cost,unit_cost,recycled_share / Mill,200,-40,1",
        landfills="id,fixed_cost,unit_cost / Tip,0,3",
        distances="from,to,distance / Town,Plain,1 / Town,Sorting,2 / Plain,Tip,1 / Sorting,Tip,1 / Sorting,Mill,4",
    )
    assert_methods_agree(instance, 300 + 200 + 100 * 2 + 50 * (1 + 3) + 50 * (4 - 40), SHORT)


def test_a_relaxation_may_not_leave_a_hamlets_waste_lying():
    """Only the dear landfill can take it, which costs more than any penalty on so little waste."""
    instance = instance_of(
        {"model": "municipal"},
        sources="id,amount / City,10000 / Hamlet,1",
        transfer_stations="id,fixed_cost / Central,0 / Remote,0",
        landfills="id,fixed_cost / Near,0 / Far,2000000",
        distances="from,to,distance / City,Central,1 / City,Remote,9 / Hamlet,Remote,1 / Central,Near,1 / Remote,Far,1",
    )
    full = FullProgram(arcs := ArcProgram(instance))
    low, high = (limit[: full.integers].copy() for limit in (arcs.program.low, arcs.program.high))
    high[arcs.open[-1]] = 0
    without_far = CoreRelaxation(full, full.first_core(arcs.candidates.free), low, high)
    list(without_far.rounds(2_020_002, 0.1, lambda: 60, catchments=True))
    assert without_far.bound >= 2_020_002
    assert_methods_agree(instance, 2_020_002, SHORT)


@needs_shared
def test_small_sources_beside_a_large_one_are_proven():
    result = mw.solve(mw.read(SHARED / "faults/municipal-small-source-gap"), threads=1, gap=0, time_limit=60)
    assert (result.status, result.objective) == ("optimal", pytest.approx(6_509_580.56))
