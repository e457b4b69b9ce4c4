"""Designs on many fresh scenarios, as many as the time allows."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from milpwaste.core.arrays import Flags, Floats, flagged
from milpwaste.core.runtime.run import Run
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.procedure import ProcedureArrays
from milpwaste.models.bulky.search.flows import BREACH, COST, OVERFLOW
from milpwaste.models.bulky.search.pricing import FlowRouter

FIRST_BATCH, LARGEST_BATCH = 100, 2000


class DesignEstimate(NamedTuple):
    """How one design did in the scenarios."""

    design: Flags
    costs: Floats
    overflows: int
    """The scenarios with a load over a capacity."""
    failures: int
    """Those in which no flows were found that keep the hard rules."""
    overloaded: Flags
    """The procedures that overflowed or failed."""

    @property
    def mean(self) -> float:
        return math.inf if self.failures else float(self.costs.mean())

    @property
    def rank(self) -> tuple[int, float]:
        return self.failures, float(self.costs.mean())


def interval(values: Sequence[float] | Floats, confidence: float) -> dict[str, float] | None:
    """Student's two-sided interval for the mean. None if the values cannot give one."""
    if len(values) < 2 or not np.isfinite(values).all():
        return None
    mean, error = float(np.mean(values)), float(np.std(values, ddof=1)) / math.sqrt(len(values))
    half = float(stdtrit(len(values) - 1, (1 + confidence) / 2)) * error
    return {"mean": mean, "low": mean - half, "high": mean + half}


class EvaluationSetup(NamedTuple):
    """The scenarios and the flows that designs are evaluated with."""

    router: FlowRouter
    stream: int
    """The random stream of the scenarios, which are independent of every sample that is solved."""
    most: int
    """The most scenarios to draw."""
    known: Mapping[int, ProcedureArrays]
    """The procedures whose totals have a known distribution."""


def evaluate(run: Run[Bulky], setup: EvaluationSetup, designs: Sequence[Flags]) -> list[DesignEstimate]:
    """All designs meet the same scenarios."""
    instance, most = run.instance, setup.most
    assert instance.levels is not None
    rng = np.random.default_rng(np.random.SeedSequence(run.options.seed, spawn_key=(1, setup.stream)))
    costs: list[Floats] = []
    counts = np.zeros((len(designs), 3), dtype=np.int64)
    overloaded = np.zeros((len(designs), len(instance.procedures)), dtype=np.bool_)
    done = 0
    while done < most and (done == 0 or run.seconds_left > 0):
        size = min(max(FIRST_BATCH, done // 4), LARGEST_BATCH, most - done)
        levels = instance.levels.draw(rng, size, len(instance.point_ids))
        outcomes = np.zeros((len(designs), 3, size))
        for procedure, quantity in enumerate(instance.levels.quantity.T):
            part = _outcomes(setup, designs, procedure, quantity[levels])
            overloaded[:, procedure] |= part[:, [OVERFLOW, BREACH]].any(axis=(1, 2))
            outcomes += part
        costs.append(outcomes[:, COST].copy())
        counts += (outcomes > 0).sum(axis=2)
        done += size
    return [
        DesignEstimate(design, cost + instance.fixed_cost(design), int(count[OVERFLOW]), int(count[BREACH]), flags)
        for design, cost, count, flags in zip(designs, np.hstack(costs), counts, overloaded)
    ]


def _outcomes(setup: EvaluationSetup, designs: Sequence[Flags], procedure: int, amounts: Floats) -> Floats:
    """Designs that agree on a procedure share the work."""
    installed = [setup.router.installed(design, procedure) for design in designs]
    distinct = {options.tobytes(): options for options in installed}
    outcome = {key: setup.router.route(options, amounts)[0] for key, options in distinct.items()}
    if known := setup.known.get(procedure):
        for key, options in distinct.items():
            outcome[key][COST] -= known.penalty_deviation(np.isin(known.option, options), amounts.sum(axis=1))
    return np.array([outcome[options.tobytes()] for options in installed])


def rank(run: Run[Bulky], setup: EvaluationSetup, designs: Sequence[Flags]) -> list[DesignEstimate]:
    """Best first, in half the time that is left."""
    stage = run.stage(run.options.method, run.seconds_left / 2)
    return sorted(evaluate(stage, setup, designs), key=lambda estimate: estimate.rank)


def screen(run: Run[Bulky], setup: EvaluationSetup, designs: Sequence[Flags]) -> list[Flags]:
    """The designs, best first. While the best one overflows, it gains any further option that lowers its mean cost.

    A small sample rarely holds an overflow, so all of the samples' designs may be unsafe.
    """
    estimates = rank(run, setup, designs)
    ranked, leader = [estimate.design for estimate in estimates], estimates[0]
    tried = np.zeros_like(leader.overloaded)
    while (pending := flagged(leader.overloaded & ~tried)) and run.seconds_left > 0:
        spare = run.instance.installable() & ~leader.design & (run.instance.option_procedure == pending[0])
        rivals = [leader.design | (np.arange(len(spare)) == option) for option in flagged(spare)]
        winner = rank(run, setup, [leader.design, *rivals])[0]
        if winner.design is leader.design:
            tried[pending[0]] = True
        else:
            leader, ranked = winner, [winner.design, *ranked]
    return ranked
