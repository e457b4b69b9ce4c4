"""The methods of the disaster model."""

from milpwaste.formulations.disaster import FORMULATION
from milpwaste.heuristics.disaster.published.methods import EvolutionParameters, SwarmParameters, de, pso
from milpwaste.solving.disaster.routes import auto, search
from milpwaste.solving.registry import Model, Published

MODEL = Model(
    FORMULATION,
    search,
    auto=auto,
    published={"pso": Published(pso, SwarmParameters), "de": Published(de, EvolutionParameters)},
)
