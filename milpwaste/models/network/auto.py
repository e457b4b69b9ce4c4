"""`auto` for network. docs/bounds/network.md says why its bounds hold."""

from milpwaste.core.runtime.background import in_background
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.arrays.region import Region
from milpwaste.models.network.bounds.dive import Dives
from milpwaste.models.network.bounds.tree import CountTree
from milpwaste.models.network.instance import Network
from milpwaste.models.network.search.method import keep_searching
from milpwaste.models.network.search.offers import DesignOffers

SEARCH_SHARE = 0.5
"""Of the time, for the second thread's search. Then that thread joins the tree, if there is a plan."""


def auto(run: Run[Network]) -> None:
    if run.instance.is_small or not (region := Region.of(run.instance)).places:
        return
    tree = CountTree(run, region, DesignOffers(run, region).offer)

    def search_then_prove(background: Run[Network]) -> None:
        dives = Dives(background, region, tree.latest)
        keep_searching(background.stage("search", SEARCH_SHARE * run.seconds_left), region, dives.suggestion)
        if background.state.best is None:
            keep_searching(background.stage("search"), region, dives.suggestion)
        tree.grow(background)

    with in_background(run, search_then_prove) as foreground:
        tree.grow(foreground)
