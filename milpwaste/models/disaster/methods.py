"""The methods of the disaster model."""

from milpwaste.modelling.definition import ModelDefinition, PublishedMethod
from milpwaste.models.disaster.auto import auto
from milpwaste.models.disaster.formulation import FORMULATION
from milpwaste.models.disaster.published.methods import DisasterEvolutionParameters, DisasterSwarmParameters, de, pso
from milpwaste.models.disaster.search.method import route, search

MODEL = ModelDefinition(
    FORMULATION,
    search,
    auto=auto,
    route=route,
    published={
        "pso": PublishedMethod(pso, DisasterSwarmParameters),
        "de": PublishedMethod(de, DisasterEvolutionParameters),
    },
)
