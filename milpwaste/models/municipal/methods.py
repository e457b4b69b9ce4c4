"""The methods of the municipal model."""

from milpwaste.modelling.definition import ModelDefinition, PublishedMethod
from milpwaste.models.municipal.auto import auto
from milpwaste.models.municipal.formulation import FORMULATION
from milpwaste.models.municipal.published.sa import Parameters, sa
from milpwaste.models.municipal.search.search import search

MODEL = ModelDefinition(FORMULATION, search, auto=auto, published={"sa": PublishedMethod(sa, Parameters)})
