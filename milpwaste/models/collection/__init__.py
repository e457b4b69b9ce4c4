"""Collection: choose sites, and send each source's waste to them (Kim, Choi and Lee 2009)."""

from milpwaste.problems.catalogue import Problem
from milpwaste.problems.collection.checker import check
from milpwaste.problems.collection.instance import Collection

__all__ = ["PROBLEM", "Collection"]

PROBLEM = Problem(Collection, check)
