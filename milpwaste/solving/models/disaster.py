"""The methods of the disaster model."""

from milpwaste.formulations.disaster import FORMULATION
from milpwaste.heuristics.disaster.search import search
from milpwaste.solving.registry import Model

MODEL = Model(FORMULATION, search)
