"""Collection: choose sites, and send each source's waste to them (Kim, Choi and Lee 2009)."""

from milpwaste.core.catalogue import Problem
from milpwaste.models.collection.checker import check
from milpwaste.models.collection.costing import CollectionCosting
from milpwaste.models.collection.instance import Collection
from milpwaste.models.collection.rewriting import as_network

__all__ = ["PROBLEM", "Collection"]

PROBLEM = Problem(Collection, check, CollectionCosting, rewrites={"network": as_network})
