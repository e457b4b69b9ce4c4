"""Tiny collection instances with every option, and their optima by enumeration."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import linprog

import milpwaste as mw


@st.composite
def tiny_tables(draw, most_sources=6, most_sites=4):
    unit = draw(st.sampled_from([1, 1, 0.25, 0.37]))
    amounts = st.sampled_from([3, 5, 2, 7, 4, 9, 6, 1, 0])
    sources = [{"id": f"T{n}", "amount": unit * draw(amounts)} for n in range(draw(st.integers(2, most_sources)))]
    sites = [
        {
            "id": f"S{n}",
            "fixed_cost": draw(st.integers(0, 60)),
            "capacity": draw(st.sampled_from([10 * unit, 14 * unit, 8 * unit, 19 * unit, 5 * unit, None])),
            "minimum": draw(st.sampled_from([None, None, None, 4 * unit, 8 * unit])),
            "unit_cost": draw(st.sampled_from([None, 1, 2.5, -4, -11.5])),
            "status": draw(st.sampled_from([None] * 6 + ["open", "closed"])),
        }
        for n in range(draw(st.integers(2, most_sites)))
    ]
    lengths = st.sampled_from([4, 1, 7, 2, 9, 3, 12, 0, 5, None])
    distances = [{"from": a["id"], "to": b["id"], "distance": draw(lengths)} for a in sources for b in sites]
    settings = {
        "model": "collection",
        "transport_cost": draw(st.sampled_from([1, 0.5])),
        "single_source": draw(st.sampled_from([True, True, False])),
        "max_sites": draw(st.sampled_from([None, None, 3, 2, 1])),
        "min_sites": draw(st.sampled_from([None, None, None, 2, 3])),
        "max_distance": draw(st.sampled_from([None, None, 9])),
    }
    return {"settings": settings, "sources": sources, "sites": sites, "distances": distances}


def brute_force(tables):
    """The least cost, from the tables alone; infinity if there is no plan."""
    settings, sites = tables["settings"], tables["sites"]
    sources = [source for source in tables["sources"] if source["amount"]]
    rate = {
        (row["from"], row["to"]): row["distance"] * settings["transport_cost"]
        for row in tables["distances"]
        if row["distance"] is not None and row["distance"] <= (settings["max_distance"] or math.inf)
    }
    flows = _whole_flows if settings["single_source"] else _split_flows
    best = math.inf
    for choice in itertools.product([False, True], repeat=len(sites)):
        opened = [site for site, chosen in zip(sites, choice) if chosen]
        allowed = all(site["status"] != ("closed" if chosen else "open") for site, chosen in zip(sites, choice))
        if allowed and (settings["min_sites"] or 0) <= len(opened) <= (settings["max_sites"] or math.inf):
            best = min(best, sum(site["fixed_cost"] for site in opened) + flows(sources, opened, rate))
    return best


def _price(source, site, rate):
    return source["amount"] * (rate.get((source["id"], site["id"]), math.inf) + (site["unit_cost"] or 0))


def _fits(site, load):
    return (site["minimum"] or 0) - 1e-9 <= load <= (site["capacity"] or math.inf) + 1e-9


def _whole_flows(sources, sites, rate):
    best = math.inf
    for targets in itertools.product(sites, repeat=len(sources)):
        cost = sum(_price(source, site, rate) for source, site in zip(sources, targets))
        if cost < best:
            loads = [sum(source["amount"] for source, to in zip(sources, targets) if to is site) for site in sites]
            best = cost if all(map(_fits, sites, loads)) else best
    return best


def _split_flows(sources, sites, rate):
    if not sources or not sites:
        return _whole_flows(sources, sites, rate)
    prices = np.array([_price(source, site, rate) for source in sources for site in sites])
    loads = np.kron([source["amount"] for source in sources], np.eye(len(sites)))
    solved = linprog(
        np.where(np.isinf(prices), 0, prices),
        A_ub=np.vstack([loads, -loads]),
        b_ub=[site["capacity"] or 1e6 for site in sites] + [-(site["minimum"] or 0) for site in sites],
        A_eq=np.kron(np.eye(len(sources)), np.ones(len(sites))),
        b_eq=np.ones(len(sources)),
        bounds=[(0, 0 if math.isinf(price) else 1) for price in prices],
    )
    return solved.fun if solved.success else math.inf


def tiny_cases(**sizes):
    """Pairs of an instance and its optimum."""
    return tiny_tables(**sizes).map(lambda tables: (mw.from_tables(tables), brute_force(tables)))
