"""Gap, RI and the statistics of repeated runs. A value that cannot be computed is None."""

import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from milpwaste.core.experiments.trials import Outcome


class Summary(NamedTuple):
    """Best, mean and deviation are of the runs that found a plan."""

    runs: int
    plans: int
    best: float | None
    mean: float | None
    sd: float | None
    mean_seconds: float


def summarise(outcomes: Sequence[Outcome]) -> Summary:
    values = [outcome.value for outcome in outcomes if outcome.value is not None]
    seconds = statistics.fmean(outcome.seconds for outcome in outcomes)
    deviation = statistics.stdev(values) if len(values) > 1 else 0.0 if values else None
    return Summary(len(outcomes), len(values), min(values, default=None), mean(values), deviation, seconds)


def mean(values: Iterable[float | None]) -> float | None:
    """Of those that are there."""
    present = [value for value in values if value is not None]
    return statistics.mean(present) if present else None


def gap(heuristic: float | None, exact: float | None) -> float | None:
    """The papers' Gap: how far above the exact value, in percent of it."""
    if heuristic is None or exact is None:
        return None
    return 0.0 if heuristic == exact else 100 * (heuristic - exact) / abs(exact) if exact else None


def improvement(method: float | None, over: float | None) -> float | None:
    """RI: how much cheaper than the other, in percent of that."""
    above = gap(method, over)
    return None if above is None else 0.0 - above


def paired_p_value(method: Sequence[Outcome], over: Sequence[Outcome]) -> float | None:
    """Wilcoxon's signed-rank test, two-sided, over the seeds for which both found a plan."""
    from scipy.stats import wilcoxon

    pairs = [(a.value, b.value) for a, b in zip(method, over) if a.value is not None and b.value is not None]
    if len(pairs) < 2:
        return None
    differences = [a - b for a, b in pairs if abs(a - b) > 1e-9 * abs(b)]  # equal but for rounding is a tie
    return float(wilcoxon(differences).pvalue) if differences else 1.0


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's (1979) correction for making all these tests: the least of m is multiplied by m, the next by m - 1."""
    ranked = sorted((p, at) for at, p in enumerate(p_values) if p is not None)
    corrected: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for rank, (p, at) in enumerate(ranked):
        corrected[at] = highest = max(highest, min(1.0, (len(ranked) - rank) * p))  # the order is kept
    return corrected
