"""Disaster: debris through two tiers of sites. formulations/disaster.md has the mathematics."""

from milpwaste.models.disaster.formulation import build, handles
from milpwaste.models.disaster.values import decode, encode
from milpwaste.solvers.pyomo.parts import Formulation

__all__ = ["FORMULATION", "build", "decode", "encode"]

FORMULATION = Formulation(build, encode, decode, handles)
