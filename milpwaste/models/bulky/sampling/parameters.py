"""What the user may set about sampling."""

from dataclasses import dataclass

from milpwaste.core.parameters import parameter
from milpwaste.models.bulky.instance import FIRST_SAMPLE


@dataclass(frozen=True)
class Sampling:
    samples: int = parameter(10, "Independent samples to solve in a round.", low=2)
    scenarios: int = parameter(FIRST_SAMPLE, "Scenarios in a sample. Each further round doubles them.", 1, 10_000)
    evaluation: int = parameter(100_000, "The most scenarios that a design is evaluated on.", 2, 10_000_000)
    confidence: float = parameter(0.95, "Of each interval.", low=0.5, high=0.9999)
    sampling_gap: float = parameter(2.0, "No further round once the two means are within this many percent.")
    rounds: int = parameter(4, "The most rounds.", low=1, high=10)
    values: bool = parameter(True, "Report the value of the stochastic solution and of perfect information.")
