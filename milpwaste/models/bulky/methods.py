"""The methods of the bulky waste model."""

from milpwaste.formulations.bulky import FORMULATION
from milpwaste.heuristics.bulky.published.methods import METHODS, solve
from milpwaste.heuristics.bulky.search import search
from milpwaste.solving.bulky.routes import auto
from milpwaste.solving.registry import Model, Published
from milpwaste.solving.sampling import Sampling, around

PUBLISHED = {name: Published(solve, parameters) for name, parameters in METHODS.items()}
MODEL = Model(FORMULATION, search, auto=auto, around=around, parameters=Sampling, published=PUBLISHED)
