"""Raising the Lagrangian bound, by Barahona and Anbil's volume algorithm: steps along an average of slopes."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.kernels import kernel
from milpwaste.core.arrays import Floats
from milpwaste.models.collection.bounds.relaxation import Network, Region, Work, evaluate, uncollected

BATCH = 20
"""Evaluations between two looks at the clock, and at whether the bound still rises."""


class Effort(NamedTuple):
    patience: int
    precision: float
    """An ascent ends once `patience` batches have closed less than this share of the gap."""
    tide: float
    """How much faster all rewards move together than apart. A fixed number of sites sends them far that way."""
    retreat: float
    """The share of the way back to the first rewards that it starts at. On a sharp peak no step finds a way up."""


THOROUGH = Effort(8, 0.003, 0.0, 0.0)
SETTLING = Effort(6, 0.005, 50.0, 0.3)
BRISK = Effort(3, 0.02, 0.0, 0.0)


class Peak(NamedTuple):
    bound: float
    reward: Floats
    openness: Floats
    """By site: how often the relaxation has lately opened it."""


def first_rewards(network: Network) -> Floats:
    """What each source would cost if it paid only for its own part of a full site."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rent = np.nan_to_num(network.fixed_cost / network.capacity, nan=0.0, posinf=0.0)
    least = (network.cost + np.outer(rent, network.amount)).min(axis=0)
    return np.where(np.isfinite(least), least, 0.0)


def ascend(
    network: Network,
    region: Region,
    reward: Floats,
    work: Work,
    cutoff: float,
    effort: Effort,
    on_bound: Callable[[float], bool],
) -> Peak:
    """Stops at `cutoff`, when `on_bound` says so, or when the bound has all but ceased to rise."""
    patience, precision, tide, retreat = effort
    reward = reward + retreat * (first_rewards(network) - reward) if retreat else reward.copy()
    slope = np.empty_like(reward)
    bounds, pace = [evaluate(network, region, reward, work)], 0.1
    uncollected(work, slope)
    openness = work.chosen.copy()
    while bounds[-1] < cutoff and not on_bound(bounds[-1]):
        gap = min(cutoff - bounds[-1], 0.05 * abs(bounds[-1]) or 1.0)
        if len(bounds) > patience and bounds[-1] - bounds[-1 - patience] <= precision * gap:
            break
        memory = max(0.1 / math.sqrt(len(bounds)), 0.01)
        bound, pace = _climb(network, region, work, reward, slope, openness, bounds[-1], gap, pace, memory, tide)
        bounds.append(bound)
    return Peak(bounds[-1], reward, openness)


@kernel
def _climb(
    network: Network,
    region: Region,
    work: Work,
    reward: Floats,
    slope: Floats,
    openness: Floats,
    bound: float,
    gap: float,
    pace: float,
    memory: float,
    tide: float,
) -> tuple[float, float]:
    """One batch. A source's reward moves in proportion to its amount, as its costs do."""
    latest, failures = np.empty_like(reward), 0
    for _ in range(BATCH):
        direction = network.amount * (slope + tide * (network.amount * slope).sum() / network.amount.sum())
        steepness = (direction * slope).sum()
        if steepness == 0:
            break
        trial = reward + pace * gap / steepness * direction
        value = evaluate(network, region, trial, work)
        uncollected(work, latest)
        if value > bound:
            bound = value
            reward[:] = trial
            if (direction * latest).sum() >= 0:
                pace = min(1.2 * pace, 2.0)
        else:
            failures += 1
        slope += memory * (latest - slope)
        openness += memory * (work.chosen - openness)
    return bound, pace * (0.66 if failures >= BATCH - 1 else 1.0)
