"""The methods of the municipal model."""

from milpwaste.formulations.municipal import FORMULATION
from milpwaste.heuristics.municipal.search import search
from milpwaste.solving.registry import Model

MODEL = Model(FORMULATION, search)
