"""The methods of the collection model."""

from functools import partial

from milpwaste.formulations.collection import FORMULATION
from milpwaste.heuristics.collection.published import methods
from milpwaste.solving.collection.reduced import solve_model
from milpwaste.solving.collection.routes import auto, search
from milpwaste.solving.registry import Model, Published

PUBLISHED = {
    "pfl-g": Published(methods.pfl_g, methods.PflgParameters),
    **{
        f"{engine}-{name}": Published(partial(method, neighbourhood), parameters)
        for engine, method, parameters in (
            ("tabu", methods.tabu_search, methods.TabuParameters),
            ("sa", methods.annealing, methods.AnnealingParameters),
        )
        for name, neighbourhood in methods.NEIGHBOURHOODS.items()
    },
}

MODEL = Model(FORMULATION, search, auto=auto, exact=solve_model, published=PUBLISHED)
