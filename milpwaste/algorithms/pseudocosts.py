"""Which variable to branch on: reliability branching (Achterberg, Koch and Martin 2005).

A variable's pseudocosts are the average gains of the bound from branching on it, down and up. The variable with the
largest product of expected gains is chosen. Where a promising one has no pseudocosts yet, strong branching tries it.
"""

from collections.abc import Callable

import numpy as np

from milpwaste.core.arrays import Floats, Ints

DOWN, UP = 0, 1
FIRST_NODES = 3
"""These shape the whole tree, so strong branching tries their best variables even if they have pseudocosts."""
MOST_TRIALS, SHORT_LIST = 8, 3
"""Of strong branching at one node. After the first nodes, it looks only at a short list of the best variables."""
LEAST_GAIN = 0.02
"""This share of the gap is added to each side's gain, so that a side that gains nothing does not zero the product."""

StrongBranch = Callable[[int], Floats]
"""Solves both children of a variable, and returns what the bound gains, down and up."""


class Pseudocosts:
    def __init__(
        self, variables: int, families: Ints | None = None, weights: Floats | None = None, guesses: Floats | None = None
    ) -> None:
        """`families` numbers the groups of variables that behave alike. `weights` multiply the variables' scores.

        `guesses` stand in for the pseudocosts of a variable while its whole family has none.
        """
        self._guesses = guesses
        self._family = np.zeros(variables, np.int64) if families is None else families
        self._weight = np.ones(variables) if weights is None else weights
        self._total, self._count = np.zeros((2, variables, 2))
        self._nodes = 0

    def record(self, variable: int, side: int, distance: float, gain: float) -> None:
        """A branch moved the variable by `distance`, above 0. The finite `gain` grows about as the root of that."""
        self._total[variable, side] += gain / np.sqrt(distance)
        self._count[variable, side] += 1

    def choose(self, among: Ints, fractions: Floats, gap: float, strong_branch: StrongBranch | None = None) -> int:
        """`fractions` are those of all variables. `gap`, finite and above 0, is the gain that would prune a child."""
        self._nodes += 1
        distances, early = np.column_stack([fractions, 1 - fractions]).clip(0), self._nodes <= FIRST_NODES
        tried: dict[int, Floats] = {}
        while strong_branch and len(tried) < MOST_TRIALS:
            best = self._ranked(among, distances, gap, tried)[: MOST_TRIALS if early else SHORT_LIST].tolist()
            variable = next((at for at in best if at not in tried and (early or not self._count[at].all())), None)
            if variable is None:
                break
            tried[variable] = strong_branch(variable)
            for side in (DOWN, UP):
                self.record(variable, side, distances[variable, side], tried[variable][side])
        return int(self._ranked(among, distances, gap, tried)[0])

    def choose_by_trials(
        self, among: Ints, fractions: Floats, gap: float, strong_branch: StrongBranch, trials: int, twins: Floats
    ) -> int:
        """For gains that vary much between nodes: the best few are tried even if they have pseudocosts.

        Variables with the same number in `twins` would part this node's solution alike, so only the best is tried.
        """
        distances = np.column_stack([fractions, 1 - fractions]).clip(0)
        ranked = self._ranked(among, distances, gap, {})
        best = ranked[np.sort(np.unique(twins[ranked], return_index=True)[1])][:trials].tolist()
        tried: dict[int, Floats] = {}
        for variable in best if len(best) > 1 else ():
            tried[variable] = strong_branch(variable)
            for side in (DOWN, UP):
                self.record(variable, side, distances[variable, side], tried[variable][side])
            if tried[variable].max() >= gap:
                return int(variable)  # one child is pruned, so the tree does not grow
        return int(self._ranked(np.array(best), distances, gap, tried)[0])

    def _ranked(self, among: Ints, distances: Floats, gap: float, tried: dict[int, Floats]) -> Ints:
        """A variable without pseudocosts gets its family's average. Without a guess, an untried family goes first."""
        family_total, family_count = np.zeros((2, self._family.max() + 1, 2))
        np.add.at(family_total, self._family, self._total)
        np.add.at(family_count, self._family, self._count)
        unknown = gap if self._guesses is None else self._guesses[:, None]
        average = (family_total / np.maximum(family_count, 1))[self._family]
        average = np.where(family_count[self._family] > 0, average, unknown)
        gains = np.where(self._count > 0, self._total / np.maximum(self._count, 1), average) * np.sqrt(distances)
        for variable, gain in tried.items():
            gains[variable] = gain
        score = (np.minimum(gains, gap) + LEAST_GAIN * gap).prod(axis=1) * self._weight
        return among[np.argsort(-score[among], kind="stable")]
