"""Clusters, each a site with all its sources."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from milpwaste.core.arrays import Flags, Floats, Ints
from milpwaste.models.collection.bounds.relaxation import SiteArrays

NO_SOURCE = -1


class Clusters(NamedTuple):
    site: Ints
    members: Ints
    """A row for each, in rising order after a padding of NO_SOURCE."""

    @classmethod
    def none(cls) -> "Clusters":
        return cls(np.zeros(0, np.int64), np.zeros((0, 1), np.int64))

    def only(self, which: Flags | Ints) -> "Clusters":
        return Clusters(self.site[which], self.members[which])

    def as_rows(self, width: int) -> Ints:
        """Each with its site, and then its members, padded to this width."""
        padding = np.full((len(self.site), width - self.members.shape[1]), NO_SOURCE)
        return np.column_stack([self.site, padding, self.members])

    def holds(self, sources: int) -> Flags:
        """By source: whether it is in one of these."""
        return np.isin(np.arange(sources), self.members)

    def renumbered(self, is_left: Flags) -> "Clusters":
        """For a problem with only these sources. No cluster may hold another."""
        return Clusters(self.site, np.where(self.members == NO_SOURCE, NO_SOURCE, is_left.cumsum()[self.members] - 1))

    def incidence(self, sources: int) -> csc_array:
        """By source and cluster: 1 if it is a member."""
        is_member = self.members != NO_SOURCE
        members, starts = self.members[is_member], np.append(0, is_member.sum(axis=1).cumsum())
        return csc_array((np.ones(len(members)), members, starts), shape=(sources, len(self.site)))

    def costs(self, problem: SiteArrays) -> Floats:
        hauls = np.where(self.members == NO_SOURCE, 0.0, problem.cost[self.site[:, None], self.members])
        return np.asarray(problem.fixed_cost[self.site] + hauls.sum(axis=1))

    def assignment(self, chosen: Flags) -> Ints:
        """The site of each source, where the chosen clusters hold each once."""
        members = self.members[chosen]
        cluster, slot = np.nonzero(members != NO_SOURCE)
        return self.site[chosen][cluster[np.argsort(members[cluster, slot])]]


def clusters_of(site: Ints, opened: Ints) -> Clusters:
    """The clusters of an assignment, and an empty one for each unused open site."""
    sites, width = np.union1d(site, opened), np.bincount(site).max()
    members = np.full((len(sites), width), NO_SOURCE)
    for row, each in enumerate(sites):
        sources = np.flatnonzero(site == each)
        members[row, width - len(sources) :] = sources
    return Clusters(sites, members)
