"""The particle swarms of Xu and Wei (2012): a particle is the leader's choice, and the follower prices it."""

import math
from dataclasses import dataclass

import numpy as np

from milpwaste.algorithms.metaheuristics.steps import follow
from milpwaste.algorithms.metaheuristics.swarm import Swarm, fly
from milpwaste.core.arrays import Flags, Floats
from milpwaste.core.parameters import parameter
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.run import Run
from milpwaste.models.demolition import Demolition
from milpwaste.models.demolition.arrays.follower import Follower, FollowerResponse

OPEN_FROM = 0.5


@dataclass(frozen=True)
class DemolitionSwarmParameters:
    particles: int = parameter(30, "The size of the swarm.", low=1, high=10_000)
    iterations: int = parameter(300, "How often the swarm moves.", low=1, high=1_000_000)
    own_pull: float = parameter(2.0, "c_p: the pull to a particle's own best position.", high=100)
    swarm_pull: float = parameter(3.0, "c_g: the pull to the swarm's best position.", high=100)
    first_inertia: float = parameter(0.9, "The inertia weight in the first iteration.", high=10)
    last_inertia: float = parameter(0.1, "The inertia weight in the last iteration.", high=10)
    start_draws: int = parameter(1000, "The most draws for a particle's feasible start.", low=1, high=1_000_000)
    retries: int = parameter(10, "The most extra moves of an infeasible particle in one iteration.", high=1000)


class DemolitionDecoder:
    """A position has an axis for each centre whose status is free. The follower answers each design once."""

    def __init__(self, run: Run[Demolition]) -> None:
        centres = run.instance.centres
        self._run, self._follower = run, Follower(run.instance)
        self._free = centres.may_open & ~centres.must_open
        self.axes = int(self._free.sum())
        self._costs: dict[bytes, float] = {}
        # Only a design that was once the cheapest can become a plan, so only its flows are kept.
        self._responses: dict[bytes, FollowerResponse] = {}
        self._least = math.inf

    def designs(self, positions: Floats) -> Flags:
        designs = np.tile(self._run.instance.centres.must_open, (len(positions), 1))
        designs[:, self._free] = positions >= OPEN_FROM
        return designs

    def price(self, positions: Floats) -> Floats:
        """The leader's cost of each row; infinity if it is infeasible, or if no time is left to find out."""
        designs = self.designs(positions)
        counts, costs = designs.sum(axis=1), np.full(len(designs), math.inf)
        allowed = (counts >= 1) & (counts <= self._run.instance.max_centres)
        costs[allowed] = [self._cost(design) for design in designs[allowed]]
        return costs

    def plan(self, position: Floats) -> Plan:
        """The position must have been the cheapest so far when it was priced."""
        return self._follower.plan(self._responses[self.designs(position[None]).tobytes()])

    def _cost(self, design: Flags) -> float:
        key = design.tobytes()
        if key not in self._costs:
            response = self._follower.respond(design) if self._run.seconds_left else None
            self._costs[key] = response.cost if response else math.inf
            if response and response.cost <= self._least and response.cost < math.inf:
                self._least, self._responses[key] = response.cost, response
        return self._costs[key]


def feasible_start(
    run: Run[Demolition], decoder: DemolitionDecoder, parameters: DemolitionSwarmParameters, rng: np.random.Generator
) -> Floats:
    """Steps 2 and 3: each particle is drawn again until it is feasible."""
    start, infeasible = np.zeros((parameters.particles, decoder.axes)), np.arange(parameters.particles)
    for _ in range(parameters.start_draws):
        start[infeasible] = rng.random((len(infeasible), decoder.axes))
        infeasible = infeasible[np.isinf(decoder.price(start[infeasible]))]
        if not len(infeasible) or run.seconds_left == 0:
            break
    return start


def pso(run: Run[Demolition], parameters: DemolitionSwarmParameters) -> None:
    _search(run, parameters, disturbed=False)


def ipso(run: Run[Demolition], parameters: DemolitionSwarmParameters) -> None:
    _search(run, parameters, disturbed=True)


def _search(run: Run[Demolition], parameters: DemolitionSwarmParameters, disturbed: bool) -> None:
    swarm = Swarm(
        parameters.particles,
        parameters.iterations,
        parameters.first_inertia,
        parameters.last_inertia,
        parameters.own_pull,
        parameters.swarm_pull,
        disturbed,
        retries=parameters.retries,
    )
    decoder, rng = DemolitionDecoder(run), run.rng()
    start = feasible_start(run, decoder, parameters, rng)
    follow(run, fly(swarm, start, decoder.price, rng), decoder.plan)
    if run.state.best is None:
        run.say(f"No particle of {run.options.method} reached a feasible choice of centres. One may still exist.")
