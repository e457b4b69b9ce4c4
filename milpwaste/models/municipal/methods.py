"""The methods of the municipal model."""

from milpwaste.modelling.definition import ModelDefinition, PublishedMethod
from milpwaste.models.municipal.auto import auto
from milpwaste.models.municipal.formulation import FORMULATION
from milpwaste.models.municipal.published.methods import RelocationParameters, sa
from milpwaste.models.municipal.search.method import search

MODEL = ModelDefinition(FORMULATION, search, auto=auto, published={"sa": PublishedMethod(sa, RelocationParameters)})
