"""`auto` for network. docs/bounds/network.md says why its bounds hold."""

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.tree import CountTree
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.method import keep_searching
from milpwaste.models.network.search.offers import DesignOffers

SEARCH_SHARE = 0.5
"""Of the time, for the second thread's search. Then that thread joins the tree, unless the gap is wide."""
WIDE_GAP = 1.5
"""In percent. The bound is seldom that far below the optimum, so it is the plan that needs the time."""


def auto(run: Run[Network]) -> None:
    if run.instance.is_small or not (region := Region.of(run.instance)).places:
        return
    tree = CountTree(run, region, DesignOffers(run, region).offer)
    search_time = run.stage("search", SEARCH_SHARE * run.seconds_left)

    def has_searched_enough(_: int) -> bool:
        return search_time.should_stop and run.state.meets(WIDE_GAP)

    def search_then_prove(background: Run[Network]) -> None:
        keep_searching(background.stage("search"), region, has_searched_enough, tree.latest)
        tree.grow(background)

    with in_background(run, search_then_prove) as foreground:
        tree.grow(foreground)
