"""What every annealing search shares: the Metropolis rule, geometric cooling, and restarts that know when to end."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from milpwaste.algorithms.kernels import RandomState, lean_kernel, uniform
from milpwaste.core.runtime.run import Run


@lean_kernel
def allowed_rise(random: RandomState, temperature: float) -> float:
    """The Metropolis rule as a threshold: a move that costs d more is under it with probability exp(-d / T).

    It is drawn before the move is priced, so that pricing can stop as soon as the move is known to be too dear.
    """
    return -temperature * math.log(1.0 - uniform(random))


class Cooling(NamedTuple):
    """Temperatures that fall by a constant factor."""

    hot: float
    cold: float

    def at(self, progress: float) -> float:
        """`progress` runs from 0 to 1."""
        return float(self.hot * (self.cold / self.hot) ** progress)

    def stages(self, count: int, run: Run[Any], seconds: float = math.inf) -> Iterator[float]:
        """So many temperatures, unless the run should stop. It cools by the clock if `seconds` run out sooner."""
        started = run.watch.elapsed
        for stage in range(count):
            progress = max(stage / max(count - 1, 1), (run.watch.elapsed - started) / max(seconds, 1e-6))
            if progress > 1 or run.should_stop:
                return
            yield self.at(progress)


def repeat_while_improving(run: Run[Any], attempt: Callable[[int], bool], patience: float) -> None:
    """Until `patience` attempts in a row have failed. An attempt gets that count, and tells whether it gained."""
    failures = 0
    while failures < patience and not run.should_stop:
        failures = 0 if attempt(failures) else failures + 1
