"""Which ways of OpenStreetMap a truck may use, and in which direction."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from milpwaste.errors import InputError

Tags = Mapping[str, str]

WEIGHT, HEIGHT = 26.0, 3.8
"""Tonnes and metres: a loaded refuse truck with three axles."""
WIDTH = 2.5

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
_ROADS = {*_MAIN_ROADS, *(f"{kind}_link" for kind in _MAIN_ROADS)}
_ROADS |= {"unclassified", "residential", "living_street", "service", "road"}
_MOTORWAYS = ("motorway", "motorway_link")
_NO_THROUGH_SERVICE = ("parking_aisle", "drive-through", "emergency_access")
_ACCESS_KEYS = ("hgv", "motor_vehicle", "vehicle", "access")
"""The most specific first: it overrules the others."""
_ALLOWING = {"yes", "designated", "permissive", "destination", "delivery", "official", "discouraged", "unknown"}
_BLOCKING = {"bollard", "block", "jersey_barrier", "cycle_barrier", "bus_trap", "stile", "turnstile", "kissing_gate"}

_TONNES = {"": 1.0, "t": 1.0, "kg": 0.001, "st": 0.907185, "lt": 1.016047, "lbs": 0.000453592}
_METRES = {"": 1.0, "m": 1.0, "ft": 0.3048, "'": 0.3048}
_MEASURE = re.compile(r"(\d+(?:[.,]\d+)?) *([a-z']*)(?: *(\d+(?:\.\d+)?)\")?")


@dataclass(frozen=True)
class Truck:
    weight: float = WEIGHT
    height: float = HEIGHT
    takes_ferries: bool = False

    def __post_init__(self) -> None:
        for name, value, unit in (("weight", self.weight, "tonnes"), ("height", self.height, "metres")):
            if not 0 < value < math.inf:
                raise InputError(f"The truck's {name} must be a number of {unit} above 0, not {value}.")

    def directions(self, way: Tags) -> tuple[bool, bool]:
        """Whether it may drive along the way as it is drawn, and against it."""
        one_way = way.get("oneway:hgv") or way.get("oneway")
        if not self._is_for_trucks(way) or not self._fits(way) or one_way == "reversible":
            return False, False
        if one_way is None and (way.get("junction") in ("roundabout", "circular") or way.get("highway") in _MOTORWAYS):
            one_way = "yes"
        return (
            one_way not in ("-1", "reverse") and _access(way, ":forward") is not False,
            one_way not in ("yes", "true", "1") and _access(way, ":backward") is not False,
        )

    def passes(self, barrier: Tags) -> bool:
        """A gate is open unless it says otherwise, and a bollard is shut."""
        access = _access(barrier)
        return self._fits(barrier) and (barrier.get("barrier") not in _BLOCKING if access is None else access)

    def _is_for_trucks(self, way: Tags) -> bool:
        if way.get("route") == "ferry":
            carries_vehicles = any(way.get(key) in _ALLOWING for key in ("hgv", "motor_vehicle", "motorcar", "vehicle"))
            return self.takes_ferries and carries_vehicles
        if way.get("area") == "yes":
            return False
        if way.get("highway") == "track" or way.get("service") in _NO_THROUGH_SERVICE:
            return way.get("hgv") in _ALLOWING
        return way.get("highway") in _ROADS

    def _fits(self, tags: Tags) -> bool:
        return all(
            _limit(tags[key], units) >= size
            for keys, units, size in (
                (("maxweight", "maxweight:hgv", "maxweightrating", "maxweightrating:hgv"), _TONNES, self.weight),
                (("maxheight", "maxheight:physical"), _METRES, self.height),
                (("maxwidth", "maxwidth:physical"), _METRES, WIDTH),
            )
            for key in keys
            if key in tags
        )


def has_roadside(way: Tags) -> bool:
    """Whether a place beside it, or above it, can be reached from it."""
    return way.get("highway") not in (*_MOTORWAYS, None) and way.get("tunnel") != "yes"


def _access(tags: Tags, direction: str = "") -> bool | None:
    """None if the tags do not say."""
    if "hgv" not in tags and tags.get("motorcar") in ("no", "private"):
        return False
    for key in _ACCESS_KEYS:
        if value := tags.get(key + direction) or tags.get(key):
            return not _ALLOWING.isdisjoint(map(str.strip, value.split(";")))
    return None


def _limit(text: str, units: Mapping[str, float]) -> float:
    """From `7.5`, `3500 kg` or `12'6"`. A word such as `none` or `default` sets no limit."""
    found = _MEASURE.fullmatch(text.strip())
    if not found or found[2] not in units:
        return math.inf
    return float(found[1].replace(",", ".")) * units[found[2]] + 0.0254 * float(found[3] or 0)
