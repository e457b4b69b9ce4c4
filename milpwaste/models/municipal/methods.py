"""The methods of the municipal model."""

from milpwaste.formulations.municipal import FORMULATION
from milpwaste.heuristics.municipal.published.sa import Parameters, sa
from milpwaste.heuristics.municipal.search import search
from milpwaste.solving.municipal import auto
from milpwaste.solving.registry import Model, Published

MODEL = Model(FORMULATION, search, auto=auto, published={"sa": Published(sa, Parameters)})
