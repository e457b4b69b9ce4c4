"""A first design, in which every point is taken to use its cheapest option."""

import numpy as np

from milpwaste.core.arrays import Flags, Floats, flagged
from milpwaste.models.bulky.search.pricing import FlowRouter


def first_design(router: FlowRouter) -> Flags:
    """A procedure at a time. Later ones use the sites of earlier ones for free."""
    instance = router.instance
    design = instance.options.must_open.copy()
    for procedure, options in enumerate(router.options):
        own, amounts = options[instance.installable()[options]], instance.amount[:, :, procedure]
        site_cost = np.where(instance.open_sites(design), 0.0, instance.sites.fixed_cost)[instance.option_site[own]]
        cost = np.minimum(router.rates[:, own].T, router.hard_price) * amounts.mean(axis=0)
        room = instance.options.capacity[own] - amounts.max() / 2  # whole amounts seldom fill a site
        if len(own) and amounts.any():
            fixed = instance.options.fixed_cost[own] + site_cost
            design[own] = _greedy(cost, fixed, room, float(amounts.sum(axis=1).max()), design[own])
    return design


def _greedy(cost: Floats, fixed: Floats, room: Floats, heaviest: float, forced: Flags) -> Flags:
    """Add options while that pays or the heaviest scenario lacks room; then move each to its best place."""
    chosen = forced.copy()

    def cost_with_each() -> Floats:
        now = cost[chosen].min(axis=0, initial=np.inf)
        return np.asarray(np.where(chosen, np.inf, fixed + np.minimum(cost, now).sum(axis=1)))

    while not chosen.all():
        costs = cost_with_each()
        if room[chosen].sum() >= heaviest and costs.min() >= cost[chosen].min(axis=0).sum():
            break
        chosen[costs.argmin()] = True
    for _ in range(3):
        for option in flagged(chosen & ~forced):
            chosen[option] = False
            enough = room >= min(room[option], heaviest - room[chosen].sum())
            chosen[np.where(enough, cost_with_each(), np.inf).argmin()] = True
    return chosen
