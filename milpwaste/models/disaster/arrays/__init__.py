"""Disaster: debris through two tiers of sites. formulations/disaster.md has the mathematics."""

from milpwaste.formulations.disaster.model import build, handles
from milpwaste.formulations.disaster.values import decode, encode
from milpwaste.formulations.parts import Formulation

__all__ = ["FORMULATION", "build", "decode", "encode"]

FORMULATION = Formulation(build, encode, decode, handles)
