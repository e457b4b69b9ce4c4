"""The runs behind the paper's experiments, for each scope: quick, subset or full."""

from dataclasses import asdict
from typing import NamedTuple

from milpwaste.core.experiments.trials import Trial
from milpwaste.core.instance import Instance
from milpwaste.io.generating import generate
from milpwaste.models.bulky.published import printed
from milpwaste.models.bulky.published.methods import METHODS, HarmonyParameters
from milpwaste.models.bulky.sampling import Sampling

INSTANCE_SEED = 1
Key = tuple[object, ...]
DEFAULTS = asdict(HarmonyParameters()) | asdict(Sampling())


class BulkyGrid(NamedTuple):
    sizes: tuple[int, ...]
    tables: tuple[int, ...]
    tries: int
    evaluation: int
    rounds: int
    auto_seconds: float


GRIDS = {
    "quick": BulkyGrid((50,), (11,), 1, 5000, 1, 4),
    "subset": BulkyGrid((50, 100, 150, 200), (9, 10, 11, 12, 13, 14), 3, 20_000, 1, 15),
    "full": BulkyGrid((50, 100, 150, 200), (9, 10, 11, 12, 13, 14), 5, 100_000, 4, 600),
}


def study_setting(name: str, value: float) -> tuple[str, float]:
    """Our parameter for one of the paper's. Equation 26 flips a bit if a random number is above PAR."""
    return ("pitch_rate", round(1 - value, 9)) if name == "PAR" else (name, value)


def study_key(name: str, value: float) -> Key:
    """Every table has the default settings among its rows. They are run once."""
    name, value = study_setting(name, value)
    return ("study",) if DEFAULTS[name] == value else ("study", name, value)


def _instance(size: int, scenarios: int, penalty_per: str = "violation") -> Instance:
    return generate("bulky", INSTANCE_SEED, {"size": size, "scenarios": scenarios, "penalty_per": penalty_per})


def trials(grid: BulkyGrid) -> dict[Key, list[Trial]]:
    groups: dict[Key, list[Trial]] = {}
    loop = {"evaluation": grid.evaluation, "rounds": grid.rounds, "values": "no"}
    seeds = range(grid.tries)
    for size in grid.sizes:
        sampled, given = _instance(size, 0), _instance(size, 5)
        groups["sampled", size, "auto"] = [Trial(sampled, "auto", 0, grid.auto_seconds, loop)]
        groups["given", size, "auto"] = [Trial(given, "auto", 0, grid.auto_seconds / 2, {"values": "no"})]
        for method in METHODS:
            params = loop | {"scenarios": printed.SCENARIOS_PER_POINT * size}
            params |= {"iterations": printed.COMPARISON_ITERATIONS} if method == "harmony" else {}
            groups["sampled", size, method] = [Trial(sampled, method, seed, params=params) for seed in seeds]
            groups["given", size, method] = [Trial(given, method, seed, params={"values": "no"}) for seed in seeds]
    smallest = groups["sampled", grid.sizes[0], "auto"][0].instance
    for (table, name), rows in printed.STUDIES.items():
        for value in rows if table in grid.tables else ():
            params = loop | dict([study_setting(name, value)])
            groups[study_key(name, value)] = [Trial(smallest, "harmony", seed, params=params) for seed in seeds]
    as_worded = loop | {"pitch_rate": 0.9}  # the text flips below a PAR of 0.9
    groups["text",] = [Trial(smallest, "harmony", seed, params=as_worded) for seed in seeds]
    by_unit, charged_once = _instance(grid.sizes[-1], 0, "unit"), groups["sampled", grid.sizes[-1], "harmony"]
    groups["unit",] = [Trial(by_unit, "harmony", trial.seed, params=trial.params) for trial in charged_once]
    return groups
