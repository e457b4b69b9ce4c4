"""The methods of the bulky waste model."""

from milpwaste.modelling.definition import ModelDefinition, PublishedMethod
from milpwaste.models.bulky.auto import auto
from milpwaste.models.bulky.formulation import FORMULATION
from milpwaste.models.bulky.published.methods import METHODS, solve
from milpwaste.models.bulky.sampling import Sampling, around
from milpwaste.models.bulky.search.method import route, search

PUBLISHED = {name: PublishedMethod(solve, parameters) for name, parameters in METHODS.items()}
MODEL = ModelDefinition(
    FORMULATION, search, auto=auto, route=route, around=around, parameters=Sampling, published=PUBLISHED
)
