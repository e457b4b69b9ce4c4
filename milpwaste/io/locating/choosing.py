"""Which town each name means, of those that it may mean.

A list is mostly of one area. So each name takes the town that best fits where the others are, and that is repeated
until the choices agree.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from milpwaste.io.distances.metrics import haversine
from milpwaste.io.locating.gazetteer import Gazetteer, Likeness, Matches, Town
from milpwaste.io.locating.spelling import letters_of, split_qualifier

Point = tuple[float, float]

ROUNDS = 4
NEIGHBOURS = 3
"""A town's remoteness is its mean distance to this many of the other places."""
LEAST_SPACING_KM, FAR = 12.0, 4
"""A town is far from the others at `FAR` times their usual remoteness, which is taken to be no less than this."""
SAME_PLACE_KM = 3
"""Two entries so close together are one town, listed twice."""
PENALTY = {Likeness.SAME: 0.0, Likeness.OTHER_NAME: 1.5, Likeness.PARTLY: 4.0, Likeness.MISSPELT: 3.5}
WRONG_REGION = 12.0
CLEAR_LEAD = 3.0
"""Scores are like logarithms of odds, so this is about 20 to 1."""


class Wanted(NamedTuple):
    name: str
    region: str = ""


class Choice(NamedTuple):
    town: Town
    doubt: Literal["inexact", "region", "far", "rival", ""]
    rival: Town | None
    """The next best town of that name."""
    km_from_others: float


def choose(names: Sequence[Wanted], known: Mapping[Point, str], gazetteer: Gazetteer) -> dict[Wanted, Choice]:
    """Names that are not found are left out. `known` has the places that have coordinates, each with its region."""
    matches = {wanted: _matches(wanted, gazetteer) for wanted in names}
    regions = _Regions(matches, gazetteer)
    chosen = _first_choices(matches, regions)
    for _ in range(ROUNDS):
        area, before = _Area(chosen, known, regions), chosen
        chosen = {wanted: area.ranked(wanted, matches[wanted])[0][1] for wanted in chosen}
        if chosen == before:
            break
    area, choices = _Area(chosen, known, regions), {}
    for wanted, found in matches.items():
        if all(area.is_far(wanted, town) or regions.excludes(wanted, town) for town in found):
            # A name that merely resembles is believed only near the others.
            alike = gazetteer.resembling(wanted.name)
            found = {town: likeness for town, likeness in alike.items() if not area.is_far(wanted, town)} | found
        if found:
            choices[wanted] = area.choice(wanted, found)
    return choices


def _matches(wanted: Wanted, gazetteer: Gazetteer) -> Matches:
    """`Cento (FE)` is Cento. `Cento (North)` is taken for it too, but with a doubt."""
    name, qualifier = split_qualifier(wanted.name)
    if (found := gazetteer.called(wanted.name)) or not qualifier:
        return found
    if len(gazetteer.region_code(qualifier)) <= 3 or letters_of(qualifier) == letters_of(wanted.region):
        return gazetteer.called(name)
    return dict.fromkeys(gazetteer.called(name) or gazetteer.called(qualifier), Likeness.PARTLY)


class _Regions:
    """What the user's regions tell. GeoNames gives a town's region as a code, which need not be the user's."""

    def __init__(self, matches: Mapping[Wanted, Matches], gazetteer: Gazetteer) -> None:
        typed = {wanted: wanted.region or split_qualifier(wanted.name)[1] for wanted in matches}
        self.of = {wanted: letters_of(region) for wanted, region in typed.items()}
        codes = {wanted: gazetteer.region_code(region) for wanted, region in typed.items() if region}
        fits = [code in (town.region for town in matches[each]) for each, code in codes.items() if matches[each]]
        in_use = {town.region for town in gazetteer.towns}
        # Another system's codes, such as a province's number, fit only by chance.
        are_geonames_codes = sum(fits) > 2 / 3 * len(fits)
        self.codes = {wanted: code for wanted, code in codes.items() if are_geonames_codes and code in in_use}
        self.namesakes = {letters_of(region): gazetteer.named_after(region) for region in set(typed.values())}

    def excludes(self, wanted: Wanted, town: Town) -> bool:
        return self.codes.get(wanted, town.region) != town.region

    def votes_by_name(self, region: str) -> dict[str, float]:
        """The towns that are named after a region have one vote between them, on which code is its own."""
        weights: dict[str, float] = defaultdict(float)
        for town in self.namesakes[region]:
            weights[town.region] += math.sqrt(town.population + 1)
        return {code: weight / sum(weights.values()) for code, weight in weights.items()}


def _prior(wanted: Wanted, town: Town, likeness: Likeness, regions: _Regions) -> float:
    """The score before the other places are looked at. A large town is more often meant than a hamlet."""
    return 0.6 * math.log(town.population + 500) - PENALTY[likeness] - WRONG_REGION * regions.excludes(wanted, town)


def _first_choices(matches: Mapping[Wanted, Matches], regions: _Regions) -> dict[Wanted, Town]:
    """In the state or region where most of the names are found."""
    counts = Counter(
        (regions.of[wanted], code) for wanted, found in matches.items() for code in {town.region for town in found}
    )

    def best(wanted: Wanted, found: Matches) -> Town:
        def score(town: Town) -> float:
            return _prior(wanted, town, found[town], regions) + 4 * math.log(counts[regions.of[wanted], town.region])

        return max(found, key=score)

    return {wanted: best(wanted, found) for wanted, found in matches.items() if found}


class _Area:
    """Where the places are, as chosen so far."""

    def __init__(self, chosen: Mapping[Wanted, Town], known: Mapping[Point, str], regions: _Regions) -> None:
        self.chosen, self.regions = chosen, regions
        placed = {point: letters_of(region) for point, region in known.items()}
        placed |= {(town.lat, town.lon): regions.of[wanted] for wanted, town in chosen.items()}
        self.points, self.labels = np.array(list(placed)).reshape(-1, 2), np.array(list(placed.values()), dtype=str)
        self.position = {point: at for at, point in enumerate(placed)}
        self.votes: dict[str, Counter[str]] = defaultdict(Counter)
        for wanted, town in chosen.items():
            self.votes[regions.of[wanted]][town.region] += 1
        sample = self.points[:: len(self.points) // 500 + 1]
        nearest = np.sort(haversine(sample, self.points), axis=1)[:, 1 : NEIGHBOURS + 1]
        usual = float(np.median(np.median(nearest, axis=1))) if nearest.size else 0.0
        self.spacing = max(usual, LEAST_SPACING_KM)

    def remoteness(self, wanted: Wanted, town: Town, in_region: bool = False) -> float:
        """From the other places, or from those of its region if there are any. 0 if it is alone."""
        others = np.ones(len(self.points), dtype=np.bool_)
        if own := self.chosen.get(wanted):
            others[self.position[own.lat, own.lon]] = False
        if in_region and self.regions.of[wanted] and (alike := others & (self.labels == self.regions.of[wanted])).any():
            others = alike
        km = np.sort(haversine(np.array([[town.lat, town.lon]]), self.points[others])[0])[:NEIGHBOURS]
        return float(km.mean()) if len(km) else 0.0

    def is_far(self, wanted: Wanted, town: Town) -> bool:
        return self.remoteness(wanted, town, in_region=True) > FAR * self.spacing

    def ranked(self, wanted: Wanted, found: Matches) -> list[tuple[float, Town]]:
        """With their scores, the best first."""
        if len(found) == 1:
            return [(0.0, *found)]
        votes = self._votes(wanted)
        return sorted(((self._score(wanted, town, found[town], votes), town) for town in found), reverse=True)

    def choice(self, wanted: Wanted, found: Matches) -> Choice:
        (score, town), *others = self.ranked(wanted, found)
        rival_score, rival = next(
            (other for other in others if km_between(town, other[1]) > SAME_PLACE_KM), (-math.inf, None)
        )
        choice = Choice(town, "", rival, self.remoteness(wanted, town, in_region=True))
        if found[town] >= Likeness.PARTLY:
            return choice._replace(doubt="inexact")
        if self.regions.excludes(wanted, town):
            return choice._replace(doubt="region")
        if self.is_far(wanted, town) and wanted not in self.regions.codes:
            return choice._replace(doubt="far")
        return choice._replace(doubt="rival") if score - rival_score < CLEAR_LEAD else choice

    def _votes(self, wanted: Wanted) -> dict[str, float]:
        """By GeoNames' code, how many of the other rows of its region are there."""
        region = self.regions.of[wanted]
        votes: dict[str, float] = defaultdict(float, self.regions.votes_by_name(region))
        for code, count in self.votes[region].items():
            votes[code] += count - (wanted in self.chosen and self.chosen[wanted].region == code)
        return votes

    def _score(self, wanted: Wanted, town: Town, likeness: Likeness, votes: Mapping[str, float]) -> float:
        share = votes.get(town.region, 0) / max(1, *votes.values(), 0)
        # Without a region, a list may well cross a state's border. With one, the region counts for more than nearness.
        agreement = 2.5 * math.log(share + 0.02) if self.regions.of[wanted] else math.log(share + 0.3)
        is_lone = bool(self.regions.of[wanted]) and self.votes[self.regions.of[wanted]].total() <= 1
        nearness = -math.log1p((self.remoteness(wanted, town, in_region=True) / self.spacing) ** 2)
        weight = 0.5 if is_lone and any(votes.values()) else 2
        return _prior(wanted, town, likeness, self.regions) + agreement + weight * nearness


def km_between(one: Town, other: Town) -> float:
    return float(haversine(np.array([[one.lat, one.lon]]), np.array([[other.lat, other.lon]]))[0, 0])
