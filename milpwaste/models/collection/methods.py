"""The methods of the collection model."""

from functools import partial

from milpwaste.modelling.definition import ModelDefinition, PublishedMethod
from milpwaste.models.collection.auto import auto, search
from milpwaste.models.collection.bounds.reduced_model import solve_model
from milpwaste.models.collection.formulation import FORMULATION
from milpwaste.models.collection.published import methods

PUBLISHED = {
    "pfl-g": PublishedMethod(methods.pfl_g, methods.PflgParameters),
    **{
        f"{engine}-{name}": PublishedMethod(partial(method, neighbourhood), parameters)
        for engine, method, parameters in (
            ("tabu", methods.tabu_search, methods.TabuParameters),
            ("sa", methods.annealing, methods.AnnealingParameters),
        )
        for name, neighbourhood in methods.NEIGHBOURHOODS.items()
    },
}

MODEL = ModelDefinition(FORMULATION, search, auto=auto, exact=solve_model, published=PUBLISHED)
