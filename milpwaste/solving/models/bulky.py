"""The methods of the bulky waste model."""

from milpwaste.formulations.bulky import FORMULATION
from milpwaste.heuristics.bulky.search import search
from milpwaste.solving.registry import Model
from milpwaste.solving.sampling import Sampling, around

MODEL = Model(FORMULATION, search, around=around, parameters=Sampling)
