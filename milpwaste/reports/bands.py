"""The boxes and bands of a Sankey diagram. The page and the figures both draw these."""

from collections import defaultdict
from typing import NamedTuple

from milpwaste.reports.drawing import INK, SOURCE_GREY
from milpwaste.reports.phrases import amount_words
from milpwaste.reports.plan_graph import PlanGraph

TITLE = "Where the tonnage goes"


class SankeyBox(NamedTuple):
    tier: str
    name: str
    comes_back: bool
    """What returns to the first tier gets a box of its own, so that the diagram reads from left to right."""


Band = tuple[SankeyBox, SankeyBox, str]
"""Where it starts and ends, and its material."""


class Bands:
    def __init__(self, graph: PlanGraph) -> None:
        self.amounts: dict[Band, float] = defaultdict(float)
        self._first = graph.tiers[0]
        for origin, destination, material, amount in graph.links:
            start = SankeyBox(origin[0], graph.box_name(origin, material), False)
            end = SankeyBox(destination[0], graph.box_name(destination, material), destination[0] == self._first)
            self.amounts[start, end, material] += amount.mean
        self.boxes = {
            box: max(sum(amount for band, amount in self.amounts.items() if band[side] == box) for side in (0, 1))
            for box in dict.fromkeys(end for band in self.amounts for end in band[:2])
        }
        """With what passes through each."""

    def label(self, box: SankeyBox) -> str:
        return f"{box.name[:40]}: {amount_words(self.boxes[box])}"

    def colour(self, box: SankeyBox) -> str:
        return SOURCE_GREY if box.tier == self._first else INK

    def columns(self) -> list[list[SankeyBox]]:
        """Each box stands right of all that send to it. Those that send nothing stand last."""
        steps = dict.fromkeys(self.boxes, 0)
        for _ in {box.tier for box in self.boxes}:
            for start, end, _material in self.amounts:
                steps[end] = max(steps[end], steps[start] + 1)
        senders, last = {band[0] for band in self.amounts}, max(steps.values())
        steps = {box: step if box in senders else last for box, step in steps.items()}
        return [[box for box in steps if steps[box] == step] for step in sorted(set(steps.values()))]
