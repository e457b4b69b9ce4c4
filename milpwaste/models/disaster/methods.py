"""The methods of the disaster model."""

from milpwaste.modelling.definition import Model, Published
from milpwaste.models.disaster.auto import auto, search
from milpwaste.models.disaster.formulation import FORMULATION
from milpwaste.models.disaster.published.methods import EvolutionParameters, SwarmParameters, de, pso

MODEL = Model(
    FORMULATION,
    search,
    auto=auto,
    published={"pso": Published(pso, SwarmParameters), "de": Published(de, EvolutionParameters)},
)
