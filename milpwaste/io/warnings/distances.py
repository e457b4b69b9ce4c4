"""What a `distances` table says, but probably does not mean: half a matrix, no diagonal, or rows that serve no leg."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from milpwaste.core.arrays import Flags
from milpwaste.core.dataset import Dataset
from milpwaste.core.schema import Leg
from milpwaste.core.wording import counted, listing
from milpwaste.io.distances.no_route import between_two_ids
from milpwaste.io.distances.pairs import Pairs
from milpwaste.io.distances.places import FLAT, GLOBE, namesakes, place_tables, points, same_ids


def distance_warnings(data: Dataset, pairs: Pairs) -> Iterator[str]:
    legs = [leg for leg in data.used_legs if len(data[leg[0]]) and len(data[leg[1]])]
    given = np.isfinite(pairs.lengths) & between_two_ids(data["distances"])
    spare = given & ~np.any([pairs.on(leg) for leg in data.schema.legs], axis=0)
    # A routing program gives every pair of places, whether or not it is needed.
    has_all_pairs = given.sum() >= 0.9 * pairs.place_count * (pairs.place_count - 1) / 2
    for leg in legs:
        routes = _LegCheck(data, pairs, leg)
        yield from routes.zeros()
        # Within one table, only the model knows which way things move.
        if not data.setting("symmetric") and leg[0] != leg[1]:
            yield from routes.one_way(spare & ~has_all_pairs)
            yield from routes.no_diagonal()
    is_way_back = np.any([pairs.on((end, start)) for start, end in data.schema.legs], axis=0)
    yield from _on_no_leg(data, pairs, spare & ~is_way_back, has_all_pairs)


class _LegCheck:
    """Of one leg."""

    def __init__(self, data: Dataset, pairs: Pairs, leg: Leg) -> None:
        self.data, self.pairs, self.leg = data, pairs, leg
        self.origin, self.starts, self.ends = data["distances"].origin, data[leg[0]], data[leg[1]]
        self.there, self.back = pairs.there(leg), pairs.back(leg)
        self.same = same_ids(self.starts, self.ends)
        self.has_way_back = np.isfinite(self.back) & (self.back > 0) & ~self.same
        # Where both tables are numbered from 1, the row from 2 to 1 is not the way back from 1 to 2. That shows
        # in a diagonal that is not the shortest haul of its rows.
        own = np.where(self.same & np.isfinite(self.there), self.there, 0).max(axis=1)
        nearest = np.where(~self.same & (self.there > 0), self.there, np.inf).min(axis=1)
        self.ids_are_places = not namesakes(self.starts, self.ends) and bool((own < nearest).all())

    def zeros(self) -> Iterator[str]:
        free = (self.there == 0) & ~self.same & ~self._at_one_spot()
        one_sided = free & self.has_way_back
        if one_sided.any() and self.ids_are_places:
            both_ways = "" if self.data.setting("symmetric") else " and symmetric=yes"
            yield (
                f"{self.origin}: the distance is 0 one way, but not the other, on {self._some(one_sided)}. Those "
                f"hauls are taken as free. If only half of the matrix is filled in, set no_route=0{both_ways}."
            )
        elif free.sum() > max(min(free.shape), free.size / 10) and self.there[np.isfinite(self.there)].any():
            yield (
                f"{self.origin}: the distance is 0 on {self._some(free)}. Those hauls are taken as free. "
                "If 0 stands for no route, set no_route=0."
            )

    def one_way(self, spare: Flags) -> Iterator[str]:
        """`spare` has the rows that can only have been meant for the other direction."""
        missing = np.isinf(self.there) & self.has_way_back
        two_way = np.isfinite(self.there) & self.has_way_back
        is_half = self.ids_are_places and missing.sum() > 4 * two_way.sum()
        if missing.any() and np.isinf(self.there).all():
            yield (
                f"{self.origin} leads from {self.leg[1]} to {self.leg[0]}, but waste moves the other way. "
                "If a distance holds both ways, set symmetric=yes."
            )
        elif (missing := missing if is_half else missing & np.isfinite(self.pairs.back(self.leg, spare))).any():
            yield (
                f"{self.origin}: only the way back is given for {self._some(missing)}, so waste cannot go there. "
                "If a distance holds both ways, as in half a matrix, set symmetric=yes."
            )

    def no_diagonal(self) -> Iterator[str]:
        missing = self.same & np.isinf(self.there)
        if missing.any() and self.ids_are_places:
            names = (f"'{self.starts.cells['id'][row]}'" for row in np.nonzero(missing)[0].tolist())
            yield (
                f"{self.origin} has no distance from a place in {self.leg[0]} to itself in {self.leg[1]}, for "
                f"{listing(names, 3)}. So the waste must go elsewhere. To let it stay, add rows with the distance 0, "
                "or set symmetric=yes."
            )

    def _at_one_spot(self) -> Flags:
        """The routes whose ends have the same coordinates."""
        found = np.zeros(self.there.shape, dtype=np.bool_)
        for axes in (FLAT, GLOBE):
            found |= (points(self.starts, axes)[:, None] == points(self.ends, axes)).all(axis=2)
        return found

    def _some(self, routes: Flags) -> str:
        start, end = np.argwhere(routes)[0]
        return (
            f"{counted(int(routes.sum()), 'route')} from {self.leg[0]} to {self.leg[1]}, such as "
            f"'{self.starts.cells['id'][start]}' to '{self.ends.cells['id'][end]}'"
        )


def _on_no_leg(data: Dataset, pairs: Pairs, unused: Flags, has_all_pairs: bool) -> Iterator[str]:
    listed, tables = data["distances"], [table.spec.name for table in place_tables(data)]
    if has_all_pairs:
        unused = unused & ~np.any([pairs.on((table, table)) for table in tables], axis=0)
    if not unused.any():
        return
    row, kinds = int(unused.argmax()), []
    has_direct_hauls = any(start == end for start, end in data.schema.legs)
    advice = "" if has_direct_hauls else "A direct haul of that kind needs the `network` model. "
    for start, end in product(tables, repeat=2):
        if (rows := unused & pairs.on((start, end))).any():
            kinds.append(f"from {start} to {end}")
            unused = unused & ~rows
    yield (
        f"{listed.origin}, row {listed.row_numbers[row]}: the distance from '{listed.cells['from'][row]}' to "
        f"'{listed.cells['to'][row]}' is not used, as the {data.schema.model} model moves nothing "
        f"{listing(kinds, 3).replace(' and from', ' or from')}. {advice}"
        "If none is meant, leave those distances out."
    )
