"""Best-first branch and bound. A model says what a node is and how to expand it; the tree keeps the bound valid."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, Generic, TypeVar

from milpwaste.core.runtime.run import Run

Node = TypeVar("Node")

WAIT_SECONDS = 0.05
"""Between two looks at the clock, for a thread that waits for another to add nodes."""


class SearchTree(Generic[Node]):
    """Every solution is in an open node, in one that is being expanded, or in a pruned one.

    So the least of their bounds holds for the whole problem, at any moment. Several threads may expand nodes at once.
    """

    def __init__(self, newest_first: bool = False) -> None:
        """Of nodes with equal bounds the oldest goes first, unless `newest_first`, which dives."""
        self._open: list[tuple[float, int, Node]] = []
        self._order = itertools.count(0, -1 if newest_first else 1)
        self._expanding: dict[int, float] = {}
        """By thread: the bound of its node."""
        self._least_pruned = math.inf
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return len(self._open)

    @property
    def bound(self) -> float:
        """No solution costs less, but for those whose nodes were dropped because they cannot beat the best known."""
        with self._changed:
            return min(self._least_pruned, self.lowest_open_bound, *self._expanding.values())

    @property
    def lowest_open_bound(self) -> float:
        return self._open[0][0] if self._open else math.inf

    def lowest(self, cutoff: float = math.inf) -> Node | None:
        """The node that is next, if its bound is under the cutoff."""
        return self._open[0][2] if self.lowest_open_bound < cutoff else None

    def nodes(self, cutoff: float = math.inf) -> list[Node]:
        """The open nodes whose bounds are under the cutoff, the lowest first."""
        return [node for bound, _, node in sorted(self._open) if bound < cutoff]

    def add(self, bound: float, node: Node) -> None:
        with self._changed:
            heapq.heappush(self._open, (bound, next(self._order), node))

    def prune(self, bound: float) -> None:
        """Give up solutions that cost at least this. Not needed for those that cannot beat the best known."""
        with self._changed:
            self._least_pruned = min(self._least_pruned, bound)

    @contextmanager
    def expanding(self) -> Iterator[tuple[float, Node]]:
        """Takes the lowest node, with its bound. The block adds its children, or prunes it.

        If the block raises, the node's bound goes on holding the tree's down.
        """
        with self._changed:
            bound, _, node = heapq.heappop(self._open)
            self._expanding[threading.get_ident()] = bound
        try:
            yield bound, node
        except BaseException:
            self.prune(bound)
            raise
        finally:
            with self._changed:
                del self._expanding[threading.get_ident()]
                self._changed.notify_all()

    def tighten(self, bound: float) -> None:
        """Note a better bound of the node that this thread is expanding."""
        with self._changed:
            thread = threading.get_ident()
            self._expanding[thread] = max(self._expanding[thread], bound)

    def prove(self, run: Run[Any], by: str) -> None:
        run.prove(min(self.bound, run.best_cost), by)

    def grow(self, run: Run[Any], expand: Callable[[float, Node], Iterable[tuple[float, Node]]], by: str) -> None:
        """Expand the lowest node and add its children, until the run should stop or no node is left."""
        while True:
            with ExitStack() as stack:
                with self._changed:
                    while self._expanding and not self._open and not run.should_stop:
                        self._changed.wait(WAIT_SECONDS)
                    if run.should_stop or not self._open:
                        return
                    bound, node = stack.enter_context(self.expanding())
                for child in expand(bound, node) if bound < run.best_cost else ():
                    self.add(*child)
            self.prove(run, by)
