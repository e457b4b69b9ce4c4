"""The expected cost of a design, as sampling estimates it when the data is random."""

from typing import NamedTuple


class SampleMean(NamedTuple):
    value: float
    margin: float
    """Half the width of its confidence interval."""


class CostEstimate(NamedTuple):
    cost: SampleMean | None
    """None if the design has no plan in some scenario."""
    lower_bound: SampleMean | None
    confidence: float
    gap_percent: float | None
