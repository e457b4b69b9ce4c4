"""Municipal: the paper's MILP in `model`; the same as arrays, for `search` and `auto`, in `stocks` and `arcs`."""

from milpwaste.formulations.municipal.model import build, decode, encode, handles
from milpwaste.formulations.parts import Formulation

FORMULATION = Formulation(build, encode, decode, handles)
