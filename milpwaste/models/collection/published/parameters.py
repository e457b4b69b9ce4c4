"""The paper's settings, and a parameter for each passage that can be read in more than one way.

The default readings are those that `benchmarks/collection_readings.py` finds closest to the paper's Table 1.
"""

from dataclasses import dataclass

from milpwaste.core.parameters import parameter

REGRETS = ("largest", "largest-of-all", "cheapest")
SITE_CHOICES = ("in-order", "one-pass", "descent")
STRANDED = ("nearest", "cheapest", "clusters", "discard")


@dataclass(frozen=True)
class PflgParameters:
    alternatives: int = parameter(1000, "PFL-G tries every choice of sites if there are no more than this.")
    site_choices: str = parameter("in-order", "How it goes through them if there are more.", choices=SITE_CHOICES)
    regret: str = parameter("largest", "The two costs whose difference is a source's regret.", choices=REGRETS)
    stranded: str = parameter("nearest", "Where a source goes if no chosen site has room.", choices=STRANDED)


@dataclass(frozen=True)
class PflgSearchParameters(PflgParameters):
    patience: int = parameter(200_000, "It stops after this many moves without a new best.", low=1)
    reallocate: bool = parameter(False, "After each move, sources go to nearer open sites with room.")


@dataclass(frozen=True)
class CollectionTabuParameters(PflgSearchParameters):
    list_size: int = parameter(50, "The solutions last visited that are tabu.", low=1, high=100_000)
    neighbours: int = parameter(100, "It goes to the best of this many. Each counts as a move.", low=1, high=10_000)


@dataclass(frozen=True)
class CollectionAnnealingParameters(PflgSearchParameters):
    temperature: float = parameter(1.0, "The first temperature, in units of cost.")
    epoch: int = parameter(20, "Moves at each temperature.", low=1)
    cooling: float = parameter(0.997, "Each temperature is the last times this.", high=1)
