"""Growing a tree of designs, and reading its best one."""

import math

import numpy as np

from milpwaste.core.arrays import Flags, Ints
from milpwaste.core.runtime.run import Run
from milpwaste.models.bulky import Bulky
from milpwaste.models.bulky.bounds.tree import Tree


def meets(tree: Tree, gap: float) -> bool:
    """Whether the tree has closed the gap, in percent, or can do no more."""
    return tree.done or (tree.cost < math.inf and tree.cost - tree.bound <= tree.cost * gap / 100 * (1 - 1e-6))


def grow(run: Run[Bulky], tree: Tree, gap: float) -> None:
    while run.seconds_left > 0 and not meets(tree, gap):
        tree.step(run)


def best_design(tree: Tree) -> Flags:
    design = np.zeros(len(tree.network.instance.options), dtype=np.bool_)
    for part in tree.choice:
        design[part.procedure.option[part.sites]] = True
    return design


def best_targets(tree: Tree) -> Ints:
    """The option for each scenario, point and procedure, or -1."""
    return np.stack([np.append(part.procedure.option[part.sites], -1)[part.target] for part in tree.choice], axis=2)
