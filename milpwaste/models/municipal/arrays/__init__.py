"""Municipal: the paper's MILP in `model`; the same as arrays, for `search` and `auto`, in `stocks` and `arcs`."""

from milpwaste.models.municipal.formulation import build, decode, encode, handles
from milpwaste.solvers.pyomo.parts import Formulation

FORMULATION = Formulation(build, encode, decode, handles)
