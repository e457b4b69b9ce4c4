"""The methods of the collection model."""

from functools import partial

from milpwaste.modelling.definition import ModelDefinition, PublishedMethod
from milpwaste.models.collection.auto import auto
from milpwaste.models.collection.bounds.reduced_model import narrowed
from milpwaste.models.collection.formulation import FORMULATION
from milpwaste.models.collection.published import methods
from milpwaste.models.collection.published.parameters import (
    CollectionAnnealingParameters,
    CollectionTabuParameters,
    PflgParameters,
)
from milpwaste.models.collection.search.method import search
from milpwaste.models.collection.search.routing import route

PUBLISHED = {
    "pfl-g": PublishedMethod(methods.pfl_g, PflgParameters),
    **{
        f"{engine}-{name}": PublishedMethod(partial(method, neighbourhood), parameters)
        for engine, method, parameters in (
            ("tabu", methods.tabu_search, CollectionTabuParameters),
            ("sa", methods.annealing, CollectionAnnealingParameters),
        )
        for name, neighbourhood in methods.NEIGHBOURHOODS.items()
    },
}

MODEL = ModelDefinition(FORMULATION, search, auto=auto, narrowed=narrowed, route=route, published=PUBLISHED)
