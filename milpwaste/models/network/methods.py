"""The methods of the network model."""

from milpwaste.modelling.definition import ModelDefinition
from milpwaste.models.network.auto import auto
from milpwaste.models.network.bounds.plant_tree import plant_tree
from milpwaste.models.network.diagnosis.remedies import remedies
from milpwaste.models.network.formulation import FORMULATION
from milpwaste.models.network.search.method import search
from milpwaste.models.network.search.routing import route

MODEL = ModelDefinition(
    FORMULATION,
    search,
    auto=auto,
    design_tree=plant_tree,
    route=route,
    is_route_exact=lambda study: not study.single_source,
    remedies=remedies,
)
