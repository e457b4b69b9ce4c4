"""The methods of the demolition model."""

from milpwaste.formulations.demolition import FORMULATION
from milpwaste.heuristics.demolition.published import SwarmParameters, ipso, pso
from milpwaste.heuristics.demolition.search import search
from milpwaste.solving.demolition.bilevel import solve_bilevel
from milpwaste.solving.demolition.routes import auto
from milpwaste.solving.registry import Model, Published

MODEL = Model(
    FORMULATION,
    search,
    exact=solve_bilevel,
    auto=auto,
    published={"ipso": Published(ipso, SwarmParameters), "pso": Published(pso, SwarmParameters)},
)
