"""The methods of the disaster model."""

from milpwaste.modelling.definition import ModelDefinition, PublishedMethod
from milpwaste.models.disaster.auto import auto, search
from milpwaste.models.disaster.formulation import FORMULATION
from milpwaste.models.disaster.published.methods import EvolutionParameters, SwarmParameters, de, pso

MODEL = ModelDefinition(
    FORMULATION,
    search,
    auto=auto,
    published={"pso": PublishedMethod(pso, SwarmParameters), "de": PublishedMethod(de, EvolutionParameters)},
)
