"""A quick lower bound, and the design that attains it.

Every point uses its cheapest installed option, and a procedure's limits hold only for its options together. A site's
fixed cost is split evenly among its options. The procedures are then independent, and their designs are enumerated.
"""

import math

import numpy as np

from milpwaste.problems.arrays import Flags, Floats, Ints
from milpwaste.problems.bulky import Bulky
from milpwaste.problems.obstacles import ROUNDING

MOST_ENUMERATED = 10
"""Free options of one procedure. Any further ones count as installed, at no cost and with no minimum."""


def relax(instance: Bulky) -> tuple[float, Flags]:
    """The bound holds for the instance's scenarios. Infinity proves that they have no plan."""
    sites, site = instance.sites, instance.option_site
    forced = instance.options.must_open
    free = instance.installable() & ~forced
    land = np.where(instance.open_sites(forced), 0.0, sites.fixed_cost)
    fixed = instance.options.fixed_cost + (land / np.bincount(site[free], minlength=len(sites)).clip(1))[site]
    bound, design, rates = instance.fixed_cost(forced), forced.copy(), instance.rates()
    for procedure in range(len(instance.procedures)):
        own = instance.option_procedure == procedure
        choices = np.flatnonzero(own & free)[:MOST_ENUMERATED]
        costs = _costs(instance, procedure, choices, rates, fixed)
        best = int(costs.argmin())
        bound += float(costs[best])
        design[own & free] = True
        design[choices] = (best >> np.arange(len(choices))) & 1
    return bound, design


def _costs(instance: Bulky, procedure: int, choices: Ints, rates: Floats, fixed: Floats) -> Floats:
    """The relaxed cost of each subset of `choices`, by its bits."""
    options, amount = instance.options, instance.amount[:, :, procedure]
    mean, total = amount.mean(axis=0), amount.sum(axis=1)
    given = (instance.option_procedure == procedure) & instance.installable()
    given[choices] = False
    rates, mean = rates[mean > 0], mean[mean > 0]
    cheapest = rates[:, given].min(axis=1, initial=math.inf)[None]
    sums = np.array([[0.0, options.minimum[given & options.must_open].sum(), options.capacity[given].sum()]])
    for option in choices:
        cheapest = np.vstack([cheapest, np.minimum(cheapest, rates[:, option])])
        sums = np.vstack([sums, sums + np.array([fixed[option], options.minimum[option], options.capacity[option]])])
    overflow = _penalty(total - sums[:, 2:], total, instance.overflow_penalty)
    shortfall = _penalty(sums[:, 1:2] - total, total, instance.shortfall_penalty)
    return np.asarray(sums[:, 0] + (cheapest * mean).sum(axis=1) + overflow + shortfall)


def _penalty(excess: Floats, total: Floats, price: float) -> Floats:
    mean = np.where(excess > ROUNDING * total, excess, 0.0).mean(axis=1)
    return np.asarray(np.where(mean > 0, price, 0.0) * mean)
