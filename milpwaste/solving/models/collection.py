"""The methods of the collection model."""

from milpwaste.formulations.collection import FORMULATION
from milpwaste.heuristics.collection.search import search
from milpwaste.solving.registry import Model

MODEL = Model(FORMULATION, search)
