"""Raising the Lagrangian bound of a region by the volume algorithm."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms import volume
from milpwaste.algorithms.kernels import kernel
from milpwaste.algorithms.volume import Ascent, Stopping, new_ascent, volume_steps
from milpwaste.core.arrays import Floats
from milpwaste.models.collection.bounds.relaxation import RegionRelaxation, SiteArrays, evaluate_quickly


class RegionAscentSettings(NamedTuple):
    stopping: Stopping
    common_weight: float = 0.0
    """How much faster the multipliers move together than apart. Fixing the number of sites shifts them all a lot."""
    restart_share: float = 0.0
    """It starts this share of the way back to the first multipliers: at a sharp peak, no step improves the bound."""


AT_ROOT = RegionAscentSettings(Stopping(8, 0.003))
AFTER_COUNT_BRANCH = RegionAscentSettings(Stopping(6, 0.005), common_weight=50.0, restart_share=0.3)


def first_multipliers(problem: SiteArrays) -> Floats:
    """What each source would cost if it paid only for its own part of a full site."""
    with np.errstate(divide="ignore", invalid="ignore"):
        fixed_cost_a_tonne = np.nan_to_num(problem.fixed_cost / problem.capacity, nan=0.0, posinf=0.0)
    least = (problem.cost + np.outer(fixed_cost_a_tonne, problem.amount)).min(axis=0)
    return np.where(np.isfinite(least), least, 0.0)


def ascend(
    relaxation: RegionRelaxation,
    multipliers: Floats,
    cutoff: float,
    settings: RegionAscentSettings,
    on_bound: Callable[[float], bool],
) -> tuple[float, Ascent]:
    """The bound, and the ascent that reached it. Its `solution` is how often the relaxation opened each site."""
    problem = relaxation.problem
    if settings.restart_share:
        multipliers = multipliers + settings.restart_share * (first_multipliers(problem) - multipliers)
    lowest, sites = np.full(len(multipliers), -np.inf), len(problem.fixed_cost)
    # A source's multiplier moves in proportion to its amount, as its costs do.
    ascent = new_ascent(
        relaxation, evaluate_with_subgradient, multipliers, lowest, problem.amount, sites, settings.common_weight
    )
    return volume.ascend(relaxation, _advance, ascent, cutoff, settings.stopping, on_bound), ascent


@kernel
def evaluate_with_subgradient(
    relaxation: RegionRelaxation, multipliers: Floats, subgradient: Floats, opened: Floats
) -> float:
    """A source's subgradient is 1, less the number of times that the relaxation collects it."""
    bound, workspace = evaluate_quickly(relaxation, multipliers), relaxation.workspace
    subgradient.fill(1.0)
    for site in range(len(opened)):
        opened[site] = workspace.chosen[site]
        if opened[site] > 0:
            for entry in range(workspace.size[site]):
                subgradient[workspace.member[site, entry]] -= opened[site] * workspace.share[site, entry]
    return bound


@kernel
def _advance(relaxation: RegionRelaxation, ascent: Ascent, gap: float, weight: float, steps: int) -> None:
    volume_steps(relaxation, evaluate_with_subgradient, ascent, gap, weight, steps)
