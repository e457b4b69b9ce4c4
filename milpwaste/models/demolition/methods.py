"""The methods of the demolition model."""

from milpwaste.modelling.definition import ModelDefinition, PublishedMethod
from milpwaste.models.demolition.auto import auto
from milpwaste.models.demolition.bounds.bilevel import solve_bilevel
from milpwaste.models.demolition.formulation import FORMULATION
from milpwaste.models.demolition.published.methods import DemolitionSwarmParameters, ipso, pso
from milpwaste.models.demolition.search.method import route, search

MODEL = ModelDefinition(
    FORMULATION,
    search,
    exact=solve_bilevel,
    auto=auto,
    route=route,
    published={
        "ipso": PublishedMethod(ipso, DemolitionSwarmParameters),
        "pso": PublishedMethod(pso, DemolitionSwarmParameters),
    },
)
