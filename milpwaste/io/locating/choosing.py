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

ROUNDS = 6
NEIGHBOURS = 3
"""A town's remoteness is its mean distance to this many of the other places."""
LEAST_SPACING_KM, FAR = 12.0, 4
"""A town is far from the others at `FAR` times their usual remoteness, which is taken to be no less than this."""
FEW_SPACING_KM = 50.0
"""Nor is it taken to be more than this, where there are only two or three places."""
SAME_PLACE_KM = 3
"""Two entries so close together are one town, listed twice."""
PENALTY = {Likeness.SAME: 0.0, Likeness.OTHER_NAME: 1.5, Likeness.PARTLY: 4.0, Likeness.MISSPELT: 3.5}
WELL_KNOWN = 20_000
"""People. The name of such a town means that town, however far it is, and not one that resembles it."""
WRONG_REGION = 12.0
CLEAR_LEAD = 3.0
"""Scores are like logarithms of odds, so this is about 20 to 1."""


class Wanted(NamedTuple):
    name: str
    region: str = ""


class Choice(NamedTuple):
    town: Town
    doubt: Literal["inexact", "other region", "unknown region", "far", "rival", ""]
    rival: Town | None
    """The next best town of that name."""
    km_from_others: float


def choose(names: Sequence[Wanted], known: Mapping[Point, str], gazetteer: Gazetteer) -> dict[Wanted, Choice]:
    """Names that are not found are left out. `known` has the places that have coordinates, each with its region."""
    matches = {wanted: _matches(wanted, gazetteer) for wanted in names}
    regions = _Regions(matches, gazetteer)
    chosen = _first_choices(matches, regions)
    for turn in range(ROUNDS):
        area = _Area(chosen, known, regions)
        # Half at a time, or two names that follow each other could change places for ever.
        chosen = chosen | {wanted: area.ranked(wanted, matches[wanted])[0][1] for wanted in list(chosen)[turn % 2 :: 2]}
    area, choices = _Area(chosen, known, regions), {}
    for wanted, found in matches.items():
        if all(area.is_unlikely(wanted, town) for town in found):
            alike = gazetteer.resembling(wanted.name).items()
            found = {town: likeness for town, likeness in alike if area.admits(wanted, town, likeness)} | found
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
    first, second = gazetteer.called(name), gazetteer.called(qualifier)
    in_two_languages = {town: likeness for town, likeness in first.items() if town in second}  # Alicante/Alacant
    return in_two_languages or dict.fromkeys(first or second, Likeness.PARTLY)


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


def _prior(wanted: Wanted, town: Town, likeness: Likeness, regions: _Regions, size_weight: float = 1) -> float:
    """The score before the other places are looked at. A large town is more often meant than a hamlet."""
    size = size_weight * math.log(town.population + 500)
    return size - PENALTY[likeness] - WRONG_REGION * regions.excludes(wanted, town)


def _first_choices(matches: Mapping[Wanted, Matches], regions: _Regions) -> dict[Wanted, Town]:
    """In the state where most of the names are found. Each name shares its vote among its towns, by their odds."""
    odds = {
        wanted: {town: math.exp(_prior(wanted, town, likeness, regions)) for town, likeness in found.items()}
        for wanted, found in matches.items()
        if found
    }
    votes: dict[tuple[str, str], float] = defaultdict(float)
    for wanted, towns in odds.items():
        for town, chance in towns.items():
            votes[regions.of[wanted], town.region] += chance / sum(towns.values())

    def best(wanted: Wanted) -> Town:
        return max(odds[wanted], key=lambda town: odds[wanted][town] * votes[regions.of[wanted], town.region] ** 3)

    return {wanted: best(wanted) for wanted in odds}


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
        # Among so few, one wrong choice would set the spacing, and so pass for near.
        self.spacing = max(usual if len(self.points) > NEIGHBOURS else min(usual, FEW_SPACING_KM), LEAST_SPACING_KM)
        # Size counts for more in a list of cities than in one of villages.
        people = float(np.median([town.population for town in chosen.values()] or [0]))
        self.size_weight = float(np.interp(math.log10(people + 1), (3.5, 5.5), (0.7, 2)))

    def remoteness(self, wanted: Wanted, town: Town) -> float:
        """From the other places of its region; if there are none, from all others. 0 if it is alone."""
        others = np.ones(len(self.points), dtype=np.bool_)
        if own := self.chosen.get(wanted):
            others[self.position[own.lat, own.lon]] = False
        if self.regions.of[wanted] and (alike := others & (self.labels == self.regions.of[wanted])).any():
            others = alike
        km = np.sort(haversine(np.array([[town.lat, town.lon]]), self.points[others])[0])[:NEIGHBOURS]
        return float(km.mean()) if len(km) else 0.0

    def is_far(self, wanted: Wanted, town: Town) -> bool:
        return self.remoteness(wanted, town) > FAR * self.spacing

    def is_unlikely(self, wanted: Wanted, town: Town) -> bool:
        """Whether a town whose name only resembles the wanted one may be a better choice."""
        if wanted in self.regions.codes:
            return self.regions.excludes(wanted, town)
        return town.population < WELL_KNOWN and self.is_far(wanted, town)

    def admits(self, wanted: Wanted, town: Town, likeness: Likeness) -> bool:
        """A name that only resembles is believed near the others; a mere part of it, only in one of their states."""
        if wanted in self.regions.codes:
            return not self.regions.excludes(wanted, town)
        is_in_state = not self.chosen or any(town.region in votes for votes in self.votes.values())
        return not self.is_far(wanted, town) and (is_in_state or likeness == Likeness.MISSPELT)

    def ranked(self, wanted: Wanted, found: Matches) -> list[tuple[float, Town]]:
        """With their scores, the best first."""
        if len(found) == 1:
            return [(0.0, town) for town in found]
        votes = self._votes(wanted)
        return sorted(((self._score(wanted, town, found[town], votes), town) for town in found), reverse=True)

    def choice(self, wanted: Wanted, found: Matches) -> Choice:
        (score, town), *others = self.ranked(wanted, found)
        rival_score, rival = next(
            (other for other in others if km_between(town, other[1]) > SAME_PLACE_KM), (-math.inf, None)
        )
        choice = Choice(town, "", rival, self.remoteness(wanted, town))
        if found[town] >= Likeness.PARTLY:
            return choice._replace(doubt="inexact")
        if self.regions.excludes(wanted, town):
            return choice._replace(doubt="other region")
        if self.is_far(wanted, town) and wanted not in self.regions.codes:
            return choice._replace(doubt="far")
        has_unknown_region = self.regions.of[wanted] and wanted not in self.regions.codes
        if rival and has_unknown_region and self._votes(wanted)[town.region] < 0.5:
            return choice._replace(doubt="unknown region")
        return choice._replace(doubt="rival") if score - rival_score < CLEAR_LEAD else choice

    def _votes(self, wanted: Wanted) -> dict[str, float]:
        """By GeoNames' code, how many of the other rows of its region are there."""
        region = self.regions.of[wanted]
        votes: dict[str, float] = defaultdict(float, self.regions.votes_by_name(region))
        for code, count in self.votes[region].items():
            votes[code] += count - (wanted in self.chosen and self.chosen[wanted].region == code)
        return votes

    def _score(self, wanted: Wanted, town: Town, likeness: Likeness, votes: Mapping[str, float]) -> float:
        share = votes.get(town.region, 0) / max([1, *votes.values()])
        # Without a region, a list may well cross a state's border. With one, the region counts for more than nearness.
        agreement = 2.5 * math.log(share + 0.02) if self.regions.of[wanted] else math.log(share + 0.3)
        is_lone = bool(self.regions.of[wanted]) and self.votes[self.regions.of[wanted]].total() <= 1
        beyond_usual = max(0, self.remoteness(wanted, town) / self.spacing - 1)
        nearness = -math.log1p(beyond_usual**2) * (0.5 if is_lone and any(votes.values()) else 2)
        return _prior(wanted, town, likeness, self.regions, self.size_weight) + agreement + nearness


def km_between(one: Town, other: Town) -> float:
    return float(haversine(np.array([[one.lat, one.lon]]), np.array([[other.lat, other.lon]]))[0, 0])
