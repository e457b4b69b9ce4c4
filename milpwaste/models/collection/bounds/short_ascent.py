"""A few dozen steps of Adam from good multipliers, as after a branch. It notes what the relaxation did on the way."""

from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.adam import Adam, adam_step, new_adam, solution_weight, step_share
from milpwaste.algorithms.kernels import copy_into, kernel
from milpwaste.core.arrays import Floats
from milpwaste.models.collection.bounds.ascent import evaluate_with_subgradient
from milpwaste.models.collection.bounds.relaxation import RegionRelaxation


class Steps(NamedTuple):
    size: float
    """Of the first, as a share of a multiplier."""
    number: int


class AscentTrail(NamedTuple):
    multipliers: Floats
    """By step and source."""
    bound: Floats
    weight: Floats
    """Both by step. The weights are those of the solutions in the average."""
    opened: Floats
    packing: Floats
    """Both by step and site. The second is a number that tells the site's packings apart, and 0 if it is not open."""
    assigned: Floats
    """By site and source: the weighted sum of the solutions."""

    @property
    def best(self) -> tuple[float, Floats]:
        """The bound, and the multipliers that give it."""
        step = int(self.bound.argmax())
        return float(self.bound[step]), self.multipliers[step].copy()

    @property
    def open_share(self) -> Floats:
        return np.asarray(self.weight @ self.opened / self.weight.sum())


def usual_multipliers(amount: Floats, multipliers: Floats) -> Floats:
    """How large each is, or would be for its amount. Adam's steps are shares of this."""
    size = np.abs(multipliers)
    usual = float(np.median(size / np.sqrt(amount))) * np.sqrt(amount)
    return np.asarray((size + usual) / 2 + 1e-3 * size.mean() if size.any() else np.ones(len(size)))


def ascend_briefly(
    relaxation: RegionRelaxation, multipliers: Floats, usual: Floats, steps: Steps, cutoff: float
) -> AscentTrail:
    """It ends early if the bound reaches the cutoff."""
    (sites, sources), number = relaxation.problem.cost.shape, steps.number
    by_step = np.empty((number, sources)), np.full(number, -np.inf), np.zeros(number)
    trail = AscentTrail(*by_step, np.zeros((number, sites)), np.zeros((number, sites)), np.zeros((sites, sources)))
    adam = new_adam(multipliers, np.full(sources, -np.inf), usual, np.ones(sources))
    _ascend(relaxation, adam, steps.size, float(cutoff), np.empty(sources), trail)
    return trail


@kernel
def _ascend(
    relaxation: RegionRelaxation, adam: Adam, size: float, cutoff: float, subgradient: Floats, trail: AscentTrail
) -> None:
    workspace, steps = relaxation.workspace, len(trail.bound)
    for step in range(steps):
        copy_into(adam.multipliers, trail.multipliers[step])
        trail.bound[step] = evaluate_with_subgradient(relaxation, adam.multipliers, subgradient, trail.opened[step])
        trail.weight[step] = weight = solution_weight(step, steps)
        if trail.bound[step] >= cutoff:
            return
        for site in range(len(workspace.chosen)):
            if workspace.chosen[site] > 0:
                code = 0
                for entry in range(workspace.size[site]):
                    source = workspace.member[site, entry]
                    trail.assigned[site, source] += weight * workspace.chosen[site] * workspace.share[site, entry]
                    code += 1 + (source + 1) ** 3 * 2_654_435_761 % 4_294_967_291  # a hash that ignores the order
                trail.packing[step, site] = code
        adam_step(adam, subgradient, step, size * step_share(step, steps))
