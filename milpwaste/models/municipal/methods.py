"""The methods of the municipal model."""

from milpwaste.modelling.definition import Model, Published
from milpwaste.models.municipal.auto import auto
from milpwaste.models.municipal.formulation import FORMULATION
from milpwaste.models.municipal.published.sa import Parameters, sa
from milpwaste.models.municipal.search.search import search

MODEL = Model(FORMULATION, search, auto=auto, published={"sa": Published(sa, Parameters)})
