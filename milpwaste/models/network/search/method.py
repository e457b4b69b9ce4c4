"""`search` for network: annealing over designs. heuristics/network-search.md describes it."""

import math
from collections.abc import Callable

from milpwaste.core.arrays import Floats
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.dive import Dives
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.rounds import DistrictSearch

LEAST_PATIENCE, PATIENCE = 20_000, 100
"""`search` ends after so many moves without a gain: the first, and the second times the square of the choices."""


def search(run: Run[Network]) -> None:
    region = Region.of(run.instance)
    suggestions = (lambda: None) if run.instance.is_small else Dives(run, region).suggestion
    keep_searching(run, region, suggestions, LEAST_PATIENCE + PATIENCE * int(region.plants.may_open.sum()) ** 2)


def keep_searching(
    run: Run[Network], region: Region, suggestions: Callable[[], Floats | None], patience: float = math.inf
) -> None:
    """Until the run should stop, or `patience` moves in a row have gained nothing.

    It takes up the run's best plan, wherever that comes from. `suggestions` gives the next fractional design, by period
    and plant, or None if there is no new one.
    """
    if not region.places:
        run.offer(Plan.of([], []))
        return
    rounds = DistrictSearch(run, region, suggestions)
    rounds.begin()
    while not run.should_stop and rounds.idle_moves < patience:
        rounds.go_on()
    rounds.finish()
