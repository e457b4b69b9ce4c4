"""Results to draw."""

from dataclasses import replace
from functools import cache

import numpy as np

import milpwaste as mw
from milpwaste.core.places import Place
from milpwaste.reports.drawing import Drawing
from milpwaste.reports.plan_graph import PlanGraph
from tests.support import collection, solved


def drawing_of(**places):
    """Each by its latitude and longitude."""
    places = tuple(Place("sources", name, lat=lat, lon=lon) for name, (lat, lon) in places.items())
    return Drawing(PlanGraph(replace(solved("collection"), plan=None, places=places)))


@cache
def crowded_result():
    """Each town has a site of its own name. Twelve are huddled in a corner, and Far sends 40 t to Town 0."""
    spots = [(44.5, 11.3), *np.random.default_rng(0).normal((45.0, 10.0), 0.02, (12, 2)).round(3)]
    towns = [f"Town {at},{lat},{lon}" for at, (lat, lon) in enumerate(spots)]
    sources = " / ".join(["id,lat,lon,amount", "Far,44.0,11.3,40", *(f"{town},100" for town in towns)])
    sites = " / ".join(["id,lat,lon,fixed_cost,capacity,status", *(f"{town},70,500,open" for town in towns)])
    return mw.solve(collection(sources, sites, {"currency": "€", "unit": "t"}))
