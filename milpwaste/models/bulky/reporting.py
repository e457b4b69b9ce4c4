"""What the shared reports and experiments need to know of a bulky result's details."""

from collections.abc import Mapping
from typing import Any

from milpwaste.core.estimate import CostEstimate, SampleMean


def cost_estimate(details: Mapping[str, Any]) -> CostEstimate | None:
    """None if the scenarios were given, so that nothing was sampled."""
    if not (sampling := details.get("sampling")):
        return None
    cost, lower_bound = (_sample_mean(sampling[side]) for side in ("upper", "lower"))
    return CostEstimate(cost, lower_bound, sampling["confidence"], sampling["gap_percent"])


def _sample_mean(interval: Mapping[str, float] | None) -> SampleMean | None:
    return SampleMean(interval["mean"], interval["high"] - interval["mean"]) if interval else None
