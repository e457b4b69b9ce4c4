"""`search` for network: annealing over designs. heuristics/network-search.md describes it."""

from collections.abc import Callable

from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.near_hauls import with_near_hauls
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.dive import Dives, NodeSource
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.rounds import DistrictSearch

LEAST_PATIENCE, PATIENCE = 20_000, 100
"""`search` ends after so many moves without a gain: the first, and the second times the square of the choices."""
NEAR_SHARE = 0.3
"""Of the time. If the near hauls of a large region have given no plan by then, the search takes all."""


def search(run: Run[Network]) -> None:
    region = Region.of(run.instance)
    patience = LEAST_PATIENCE + PATIENCE * int(region.plants.may_open.sum()) ** 2
    keep_searching(run, region, lambda idle_moves: idle_moves >= patience)


def keep_searching(
    run: Run[Network], region: Region, is_done: Callable[[int], bool], start: NodeSource = lambda: None
) -> None:
    """Until the run should stop, or `is_done`, which is told the moves since the last gain.

    It takes up the run's best plan, wherever that comes from. `start` gives nodes to dive from.
    """
    if not region.places:
        run.offer(Plan.of([], []))
        return
    if (near := with_near_hauls(region)) is not region:
        trial = run.stage(run.options.method, NEAR_SHARE * run.seconds_left)
        rounds = _rounds(run, near, start)
        _go_on(run, rounds, lambda idle_moves: is_done(idle_moves) or (trial.should_stop and not run.state.best))
        if run.state.best or run.should_stop:
            return
    _go_on(run, _rounds(run, region, start), is_done)


def _rounds(run: Run[Network], region: Region, start: NodeSource) -> DistrictSearch:
    return DistrictSearch(
        run, region, (lambda: None) if run.instance.is_small else Dives(run, region, start).suggestion
    )


def _go_on(run: Run[Network], rounds: DistrictSearch, is_done: Callable[[int], bool]) -> None:
    rounds.begin()
    while not run.should_stop and not is_done(rounds.idle_moves):
        rounds.go_on()
    rounds.finish()
