"""`harmony` and `ga`. Both search over one bit for each option, and share the flows and the repair."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from milpwaste.algorithms.metaheuristics.genetic import Breeding, breed
from milpwaste.algorithms.metaheuristics.harmony import Harmony, harmonise
from milpwaste.algorithms.metaheuristics.steps import Step, follow
from milpwaste.core.arrays import Flags
from milpwaste.core.parameters import parameter
from milpwaste.core.runtime.run import Run
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.published.nearest import NearestSitePricer
from milpwaste.models.bulky.published.pricing import PopulationPricer

NO_PLAN = "The method found no design whose nearest-site flows keep the hard rules. Try auto, or set penalties."


@dataclass(frozen=True)
class HarmonyParameters:
    memory: int = parameter(50, "Designs in the memory (HMS).", 1, 2000)
    memory_rate: float = parameter(0.9, "The chance that a bit is borrowed from the memory (HMCR).", high=1)
    pitch_rate: float = parameter(0.1, "The chance that a bit borrowed from an open site is flipped (1 - PAR).", high=1)
    elite_share: float = parameter(0.5, "The share of the memory that passes on unchanged (GGR).", high=1)
    iterations: int = parameter(600, "Rounds of improvisation (NI).")


@dataclass(frozen=True)
class GeneticParameters:
    population: int = parameter(50, "Designs in a generation.", 2, 2000)
    crossover_rate: float = parameter(0.8, "The chance that two parents are crossed.", high=1)
    mutation_rate: float = parameter(0.05, "The chance that a bit is flipped.", high=1)
    generations: int = parameter(120, "Generations after the first.")


Parameters = HarmonyParameters | GeneticParameters
METHODS: dict[str, type[Parameters]] = {"harmony": HarmonyParameters, "ga": GeneticParameters}


class SampleSolution(NamedTuple):
    design: Flags | None
    cost: float
    convergence: list[dict[str, float]]


def solve(run: Run[Bulky], parameters: Parameters) -> None:
    population_pricer, pricer = PopulationPricer(run.instance), NearestSitePricer(run.instance)
    steps = _steps(run, population_pricer, parameters, stream=0)
    follow(run, steps, lambda design: pricer.plan(design) if pricer.cost(design) < math.inf else None)
    if run.state.best is None:
        run.say(NO_PLAN)


def find_design(run: Run[Bulky], parameters: Parameters, stream: int) -> SampleSolution:
    """For one sample of the sampling loop, which needs no plan. Listing a large sample's flows would take longest."""
    population_pricer, found = PopulationPricer(run.instance), SampleSolution(None, math.inf, [])
    for step in _steps(run, population_pricer, parameters, stream):
        if step.cost < min(found.cost, population_pricer.ceiling):
            point = {"iteration": step.iteration, "objective": step.cost}
            found = SampleSolution(step.best.copy(), step.cost, [*found.convergence, point])
        if run.seconds_left == 0:
            break
    return found


def _steps(run: Run[Bulky], population_pricer: PopulationPricer, given: Parameters, stream: int) -> Iterator[Step]:
    if isinstance(given, HarmonyParameters):
        harmony = Harmony(given.memory, given.iterations, given.memory_rate, given.pitch_rate, given.elite_share)
        return harmonise(harmony, run.instance.option_site, population_pricer.price, run.rng(stream))
    breeding = Breeding(given.population, given.generations, given.crossover_rate, given.mutation_rate)
    return breed(breeding, len(run.instance.options), population_pricer.price, run.rng(stream))
