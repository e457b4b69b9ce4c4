"""The smallest changes to targets, capacities and minimums that give a plan, as a solver finds them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from milpwaste.algorithms.large_programs import search_large
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.runtime.run import Run
from milpwaste.models.network.diagnosis.advice import changes
from milpwaste.models.network.diagnosis.dead_ends import dead_ends
from milpwaste.models.network.diagnosis.elastic import CAPACITY, MAX_EMISSIONS, MINIMUM, TARGET, TOTAL, elastic_model
from milpwaste.models.network.diagnosis.merging import with_merged_sources
from milpwaste.models.network.diagnosis.obstacles import reaches_of
from milpwaste.models.network.instance import Network
from milpwaste.solvers import run_solver
from milpwaste.solvers.handover import job_for, polished
from milpwaste.solvers.interface import Job, Termination
from milpwaste.solvers.pyomo.compiled import Compiled, compile_model

KINDS = {TARGET: "change", CAPACITY: "extra capacity", TOTAL: "extra total_capacity", MINIMUM: "change"}
"""The limits that give way, one kind at a time and in this order, each with its word in "the least ... "."""
MOST_TARGET_CHOICES = 3
STEP_SHARE = 0.75
"""Of the time left, the most for one kind. A kind that cannot help is soon done."""
FEW_ROUTES, ROUTES_A_SECOND = 20_000, 15_000
"""Above the first, sources are merged. The second is about how fast the elastic model is built."""
FEW_COLUMNS, SEARCH_GAP = 5000, 1.0
"""On a larger program the solver alone may find nothing in time. Kernel search goes first, to this gap in %."""


class Relief(NamedTuple):
    outcome: Termination
    vector: Floats | None


def remedies(run: Run[Network]) -> Iterator[str]:
    """Each sentence gives a plan by itself."""
    instance = run.instance if run.instance.route_count <= FEW_ROUTES else with_merged_sources(run.instance)
    if instance.route_count > ROUTES_A_SECOND * run.seconds_left or any(dead_ends(reaches_of(instance))):
        return
    is_whole, is_mended = len(instance.source_ids) == len(run.instance.source_ids), False
    if (compiled := compile_model(elastic_model(instance))) is not None:
        for kind, word in KINDS.items():
            for relief in _choices(run, compiled, kind):
                is_least = is_whole and relief.outcome is Termination.SOLVED
                ending = f"That is the least {word} that does it." if is_least else "Less may be enough."
                if sentence := _advice(instance, compiled, relief):
                    is_mended = True
                    yield f"{sentence} {ending}"
        if is_mended:
            return
        relief = _least_relief(run, compiled, _columns_of(compiled, *KINDS))
        if sentence := _advice(instance, compiled, relief):
            yield sentence
        if relief.outcome is not Termination.INFEASIBLE:
            return
    if is_whole:
        yield (
            "No change of capacities, minimums or targets would help. "
            "See status, first_period, last_period and extends in the table plants."
        )


def _choices(run: Run[Network], compiled: Compiled, kind: str) -> Iterator[Relief]:
    """Where targets pull against each other, any of them may give way: the planner chooses."""
    free = _columns_of(compiled, kind)
    if kind == TARGET and (alone := _emissions_column(compiled)).any():
        relief = _least_relief(run.stage("elastic", STEP_SHARE * run.seconds_left), compiled, alone)
        if relief.vector is not None:
            yield relief
            free = free & ~alone
    for _ in range(MOST_TARGET_CHOICES if kind == TARGET else 1):
        relief = _least_relief(run.stage("elastic", STEP_SHARE * run.seconds_left), compiled, free)
        if relief.vector is None or not relief.vector[free].any():
            return
        yield relief
        free = free & (relief.vector <= 0)


def _columns_of(compiled: Compiled, *kinds: str) -> Flags:
    return np.array([name in kinds for name, _ in compiled.columns], dtype=np.bool_)


def _emissions_column(compiled: Compiled) -> Flags:
    return np.array([column == (TARGET, MAX_EMISSIONS) for column in compiled.columns], dtype=np.bool_)


def _least_relief(run: Run[Network], compiled: Compiled, free: Flags) -> Relief:
    """Only the limits of these columns give way."""
    if not run.seconds_left or not free.any():
        return Relief(Termination.STOPPED if free.any() else Termination.INFEASIBLE, None)
    whole, found = compiled.program, list[Floats]()
    high = np.where(_columns_of(compiled, *KINDS) & ~free, 0.0, whole.high)
    # Alone and with no floor, the relief of `max_emissions` is just the emissions, which are far quicker to minimise.
    low = np.where(free, -np.inf, whole.low) if (free == _emissions_column(compiled)).all() else whole.low
    program = replace(whole, low=low, high=high, cost=whole.cost * free)

    def job(gap: float) -> Job:
        return job_for(run, program, gap=gap, seconds=0.9 * run.seconds_left, on_solution=found.append)

    if len(free) > FEW_COLUMNS:
        search_large(run.options.solver, job(SEARCH_GAP))
    outcome = Termination.STOPPED if found or not run.seconds_left else run_solver(run.options.solver, job(0.0))
    # A solver's tolerances let waste into a closed plant, which would make the advice a hair too small.
    return Relief(outcome, polished(program, found[-1], max(run.seconds_left, 1.0))[1] if found else None)


def _advice(instance: Network, compiled: Compiled, relief: Relief) -> str | None:
    clauses = [] if relief.vector is None else list(changes(instance, compiled.values(relief.vector)))
    return f"There is a plan if {', and '.join(clauses)}." if clauses else None
