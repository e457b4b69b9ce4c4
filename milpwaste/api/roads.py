"""Distances over real roads."""

from collections.abc import Callable
from pathlib import Path

from milpwaste.api.arguments import AnyPath, require_instance
from milpwaste.core.instance import Instance
from milpwaste.io.streets import measuring
from milpwaste.io.streets.truck import HEIGHT, WEIGHT, Truck


def with_road_distances(
    instance: Instance,
    roads: AnyPath,
    *,
    weight: float = WEIGHT,
    height: float = HEIGHT,
    ferries: bool = False,
    progress: Callable[[str, int, int | None], None] | None = None,
) -> Instance:
    """Measure an instance's distances over the roads of OpenStreetMap, as `milpwaste distances` does.

    It needs the `geo` extra.

    Args:
        instance: An instance whose places have `lat` and `lon`. It stays as it is.
        roads: An OpenStreetMap extract that covers the places: an `.osm.pbf` or `.osm` file.
        weight: The loaded truck's weight in tonnes. Roads with a lower limit are not used.
        height: Its height in metres, likewise.
        ferries: Use the ferries that carry vehicles. A crossing counts as a road of its length.
        progress: Called now and then with the step's name, how much of it is done, and the total or `None`.

    Returns:
        A copy with a table `distances`, in km, in place of any `distances` or `roads`. Its `warnings` name the places
        that are far from a road, and the pairs that have no route.

    Raises:
        InputError: A place has no `lat` and `lon`, or the file cannot be read or has no road near the places.
    """
    require_instance(instance)
    truck = Truck(weight, height, ferries)
    return measuring.with_road_distances(instance, Path(roads), truck, progress or (lambda *_: None))
