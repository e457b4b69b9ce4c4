"""A network in which every decision of a plan is of one kind: where a link leads.

A link carries a share of its owner's load to one node.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from milpwaste.problems.arrays import Flags, Floats, Ints


class Network(NamedTuple):
    # By node.
    supply: Floats
    fixed_cost: Floats
    unit_cost: Floats
    """With the penalty, and less the proceeds at the best market."""
    capacity: Floats
    minimum: Floats
    must_open: Flags
    site: Ints
    """The node that stands for its whole site."""
    tier: Ints
    """Which limit on counts it falls under; -1 for none."""
    links_from: Ints
    """A node's links are those from here to the next node's."""
    # By link. Its choices are a run of nodes from `first`, and have their entries from `offset`.
    owner: Ints
    share: Floats
    first: Ints
    width: Ints
    offset: Ints
    choices: Ints
    """How many of them it has a route to."""
    # By entry.
    rate: Floats
    outlook: Floats
    """The rate, plus the least that a unit can cost from there on."""
    ranked: Ints
    """The link's choices of node, best outlook first."""
    # The rest.
    movable: Ints
    sites: Ints
    most_open: Floats
    trace: float
    """A load under this is rounding."""


class Links(NamedTuple):
    """A link of the same kind for each of several owners."""

    owner: Ints
    share: float
    first: Ints | int
    rate: Floats
    """By owner and choice."""


def joined(blocks: Sequence[Links], unit_cost: Floats) -> dict[str, Any]:
    """The network's fields for its links. A block must come after those of the nodes that it leads to."""
    onward, parts = unit_cost.copy(), []
    for owner, share, start, rate in (block for block in blocks if block.share > 0):
        first, width = np.broadcast_to(start, owner.shape), rate.shape[1]
        outlook = rate + onward[first[:, None] + np.arange(width)]
        onward[owner] += share * outlook.min(axis=1)
        ranked = first[:, None] + np.argsort(outlook, axis=1, kind="stable")
        by_link = owner, np.full(len(owner), share), first, np.full(len(owner), width), np.isfinite(outlook).sum(axis=1)
        parts.append((*by_link, rate.ravel(), outlook.ravel(), ranked.ravel()))
    owners, shares, firsts, widths, choices, rates, outlooks, rankings = map(np.concatenate, zip(*parts))
    order = np.argsort(owners, kind="stable")
    return {
        "links_from": np.searchsorted(owners[order], np.arange(len(unit_cost) + 1)),
        "owner": owners[order],
        "share": shares[order],
        "first": firsts[order],
        "width": widths[order],
        "offset": (np.cumsum(widths) - widths)[order],
        "choices": choices[order],
        "rate": rates,
        "outlook": outlooks,
        "ranked": rankings,
        "movable": np.flatnonzero(choices[order] > 1),
    }
