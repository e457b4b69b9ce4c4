"""`pso` and `de`, and their parameters."""

from collections.abc import Iterator
from dataclasses import dataclass

from milpwaste.algorithms.metaheuristics.evolution import SMALLEST_POPULATION, Evolution, evolve
from milpwaste.algorithms.metaheuristics.steps import Step, follow
from milpwaste.algorithms.metaheuristics.swarm import Swarm, fly
from milpwaste.core.arrays import Floats
from milpwaste.core.parameters import parameter
from milpwaste.core.runtime.run import Run
from milpwaste.errors import InputError
from milpwaste.models.disaster import Disaster
from milpwaste.models.disaster.published.fitness import RandomKeyFitness

MOST_KEYS = 20_000_000
"""In a whole population, of which an engine holds a few copies."""
LOCAL_SEARCHES = "How many of each iteration's cheapest solutions are decoded again with cut capacities."


@dataclass(frozen=True)
class DisasterSwarmParameters:
    particles: int = parameter(200, "Particles in the swarm.", low=1, high=10_000)
    iterations: int = parameter(1500, "Moves of the swarm.", high=1e7)
    first_inertia: float = parameter(0.4, "The inertia weight in the first iteration.", high=2)
    last_inertia: float = parameter(0.9, "The inertia weight in the last iteration.", high=2)
    own_pull: float = parameter(1.6, "The pull to a particle's own best position.", high=10)
    swarm_pull: float = parameter(1.0, "The pull to the swarm's best position.", high=10)
    local_searches: int = parameter(1, LOCAL_SEARCHES, high=10_000)


@dataclass(frozen=True)
class DisasterEvolutionParameters:
    population: int = parameter(150, "Vectors in the population.", low=SMALLEST_POPULATION, high=10_000)
    iterations: int = parameter(2000, "Generations.", high=1e7)
    first_scale: float = parameter(0.1, "The amplification factor F in the first generation.", high=2)
    last_scale: float = parameter(0.5, "The amplification factor F in the last generation.", high=2)
    first_crossover: float = parameter(0.1, "The crossover rate in the first generation.", high=1)
    last_crossover: float = parameter(0.5, "The crossover rate in the last generation.", high=1)
    local_searches: int = parameter(1, LOCAL_SEARCHES, high=10_000)


def pso(run: Run[Disaster], given: DisasterSwarmParameters) -> None:
    fitness = RandomKeyFitness(run.instance, given.local_searches, run.rng(1))
    swarm = Swarm(
        given.particles, given.iterations, given.first_inertia, given.last_inertia, given.own_pull, given.swarm_pull
    )
    _run_steps(run, fitness, fly(swarm, _random_keys(run, fitness, given.particles), fitness.price, run.rng(2)))


def de(run: Run[Disaster], given: DisasterEvolutionParameters) -> None:
    fitness = RandomKeyFitness(run.instance, given.local_searches, run.rng(1))
    evolution = Evolution(
        given.iterations, given.first_scale, given.last_scale, given.first_crossover, given.last_crossover
    )
    _run_steps(run, fitness, evolve(evolution, _random_keys(run, fitness, given.population), fitness.price, run.rng(2)))


def _random_keys(run: Run[Disaster], fitness: RandomKeyFitness, count: int) -> Floats:
    if count * fitness.key_count > MOST_KEYS:
        raise InputError(
            f"{count:,} solutions of {fitness.key_count:,} keys each take too much memory: "
            f"ask for {MOST_KEYS // fitness.key_count:,} at most."
        )
    return run.rng().random((count, fitness.key_count))


def _run_steps(run: Run[Disaster], fitness: RandomKeyFitness, steps: Iterator[Step]) -> None:
    follow(run, steps, lambda _: fitness.best_plan())
    if run.state.best is None:
        run.say(
            f"{run.options.method} found no keys that its greedy decoder turns into a feasible plan. "
            "That does not prove that there is none: try the method auto."
        )
