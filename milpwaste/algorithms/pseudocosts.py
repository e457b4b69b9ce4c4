"""Which choice to branch on: the one whose two sides are expected to raise the bound most."""

from collections.abc import Callable

import numpy as np

from milpwaste.core.arrays import Floats, Ints
from milpwaste.models.municipal.arrays.stocks import STATIONS, Candidates

FIRST_NODES = 3
"""These shape the whole tree, so every choice on their short list is tried anew."""
MOST_PROBES, SHORT_LIST = 8, 3
FLOOR = 0.02
"""Of the gap, the share that is added to each side's gain. So a side that gains nothing does not veto the other."""
STATION_WEIGHT = 10
"""Settling a station also tightens the cuts of every later tier, which no probe shows."""


class Experience:
    """What branching on each choice has gained, down and up. The choices are what is open, then the counts."""

    def __init__(self, candidates: Candidates) -> None:
        families = candidates.family.max() + 1
        self._family = np.concatenate([candidates.family, families + np.arange(families)])
        self._weight = np.pad(
            np.where(candidates.tier == STATIONS, STATION_WEIGHT, 1), (0, families), constant_values=1
        )
        self._total, self._count = np.zeros((2, len(self._family), 2))
        self._nodes = 0

    def note(self, choice: int, side: int, move: float, gain: float) -> None:
        """A gain grows about as the root of how far the choice was moved."""
        self._total[choice, side] += gain / np.sqrt(move)
        self._count[choice, side] += 1

    def choose(self, among: Ints, parts: Floats, gap: float, probe: Callable[[int], Floats]) -> int:
        """`parts` are the choices' fractions. `probe` tries both sides of one that promises well and is unknown."""
        self._nodes += 1
        moves, early = np.column_stack([parts, 1 - parts]).clip(0), self._nodes <= FIRST_NODES
        probed: dict[int, Floats] = {}
        for _ in range(MOST_PROBES):
            best = self._ranked(among, moves, gap, probed)[: MOST_PROBES if early else SHORT_LIST].tolist()
            choice = next((at for at in best if at not in probed and (early or not self._count[at].all())), None)
            if choice is None:
                break
            probed[choice] = probe(choice)
            for side in (0, 1):
                self.note(choice, side, moves[choice, side], probed[choice][side])
        return int(self._ranked(among, moves, gap, probed)[0])

    def _ranked(self, among: Ints, moves: Floats, gap: float, probed: dict[int, Floats]) -> Ints:
        """An unknown choice is taken for an average one of its family; an unknown family goes first."""
        kin_total, kin_count = np.zeros((2, self._family.max() + 1, 2))
        np.add.at(kin_total, self._family, self._total)
        np.add.at(kin_count, self._family, self._count)
        usual = np.where(kin_count > 0, kin_total / np.maximum(kin_count, 1), gap)[self._family]
        gains = np.where(self._count > 0, self._total / np.maximum(self._count, 1), usual) * np.sqrt(moves)
        for choice, gain in probed.items():
            gains[choice] = gain
        score = (np.minimum(gains, gap) + FLOOR * gap).prod(axis=1) * self._weight
        return among[np.argsort(-score[among], kind="stable")]
