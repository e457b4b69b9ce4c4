"""Each way to read the collection paper's methods, by how close it comes to the paper's results."""

import argparse
import itertools
from collections import deque
from functools import cache
from statistics import fmean
from typing import NamedTuple

import numpy as np
from common import print_header, print_row

import milpwaste as mw
from milpwaste.core.experiments.measures import gap, improvement
from milpwaste.models.collection.published import parameters
from milpwaste.models.collection.published.methods import NEIGHBOURHOODS, annealing_steps, tabu_steps
from milpwaste.models.collection.published.neighbourhoods import state_from
from milpwaste.models.collection.published.pflg import locate
from milpwaste.models.collection.published.printed import IMPROVEMENT, SEARCHES
from milpwaste.models.collection.published.problem import PflgProblem, problem_of

SMALL_SIZES, SEARCHED_SIZES = (10, 20, 30), (20, 50, 100)
PRINTED_GAP = 2.0
NEIGHBOURS = (1, 10, 100)
FIRST_SEED = 100
"""`milpwaste reproduce` counts from 0, so it tests the choice on other instances."""


class Case(NamedTuple):
    capacity: str
    size: int
    seed: int

    def instance(self) -> mw.Instance:
        return mw.generate("collection", seed=self.seed, size=self.size, capacity=self.capacity)


class Start(NamedTuple):
    cost: float
    site_of: tuple[int, ...]


def cases(sizes: tuple[int, ...], seeds: int) -> list[Case]:
    return [Case(*each) for each in itertools.product(IMPROVEMENT, sizes, range(FIRST_SEED, FIRST_SEED + seeds))]


@cache
def problem(case: Case) -> PflgProblem:
    return problem_of(case.instance())


@cache
def optimum(case: Case) -> float:
    result = mw.solve(case.instance(), threads=1)
    assert result.status == "optimal", f"{case} is not proven"
    return result.objective


@cache
def start(case: Case, reading: parameters.PflgParameters) -> Start:
    last = deque(locate(problem(case), reading), maxlen=1)[0]
    return Start(last.cost, tuple(last.best))


@cache
def gain(case: Case, first: Start, search: str, reallocate: bool, neighbours: int, patience: int) -> float:
    """Cached by the start, as many readings lead to the same one."""
    engine, neighbourhood = search.split("-")
    state = state_from(problem(case), NEIGHBOURHOODS[neighbourhood], np.array(first.site_of), reallocate)
    rng = np.random.default_rng(case.seed)
    if engine == "tabu":
        settings = parameters.CollectionTabuParameters(patience=patience, neighbours=neighbours)
        steps = tabu_steps(settings, rng, state, first.cost)
    else:
        steps = annealing_steps(parameters.CollectionAnnealingParameters(patience=patience), rng, state, first.cost)
    return improvement(deque(steps, maxlen=1)[0].cost, first.cost)


def table_1(
    reading: parameters.PflgParameters, reallocate: bool, neighbours: int, options: argparse.Namespace
) -> np.ndarray:
    """The mean gains by capacity, size and search."""
    gains = [
        gain(case, start(case, reading), search, reallocate, neighbours if "tabu" in search else 1, options.patience)
        for case in cases(SEARCHED_SIZES, options.seeds)
        for search in SEARCHES
    ]
    return np.reshape(gains, (len(IMPROVEMENT), len(SEARCHED_SIZES), options.seeds, len(SEARCHES))).mean(axis=2)


def by_capacity(table: np.ndarray) -> list[str]:
    return [f"{mean:.2f}" for mean in table.mean(axis=(1, 2))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="instances of each size and capacity")
    parser.add_argument("--patience", type=int, default=2000, help="the paper has 200000")
    options = parser.parse_args()
    small, searched = cases(SMALL_SIZES, options.seeds), cases(SEARCHED_SIZES, options.seeds)
    printed = np.array([[rows[size] for size in SEARCHED_SIZES] for rows in IMPROVEMENT.values()])
    names = ("regret", "stranded", "site_choices", "reallocate", "neighbours")
    print_header(*names, *(f"Gain, {capacity}" for capacity in IMPROVEMENT), "Off Table 1", "PFL-G's Gap")
    print_row("the paper", *[""] * 4, *by_capacity(printed), "", f"{PRINTED_GAP:.2f}")
    for words in itertools.product(parameters.REGRETS, parameters.STRANDED, parameters.SITE_CHOICES):
        reading = parameters.PflgParameters(**dict(zip(names, words)))
        if failed := sum(start(case, reading).cost == np.inf for case in {*small, *searched}):
            print_row(*words, "", "", f"no plan for {failed} of {len({*small, *searched})}", *[""] * 4)
            continue
        mean_gap = fmean(gap(start(case, reading).cost, optimum(case)) for case in small)
        for reallocate, neighbours in itertools.product((False, True), NEIGHBOURS):
            ours = table_1(reading, reallocate, neighbours, options)
            off = np.abs(ours - printed).mean()
            figures = *by_capacity(ours), f"{off:.2f}", f"{mean_gap:.2f}"
            print_row(*words, "yes" if reallocate else "no", neighbours, *figures)


if __name__ == "__main__":
    main()
