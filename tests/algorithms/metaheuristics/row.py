"""A walk over a row of costs, one place to the left or right at a time."""

import math

from milpwaste.algorithms.kernels import lean_kernel, random_below

HERE, NEXT, BEST, ACCEPTED = range(4)


@lean_kernel
def propose(state, random):
    costs, at = state[0], state[1]
    at[NEXT] = at[HERE] + 2 * random_below(random, 2) - 1
    return costs[at[NEXT]] if 0 <= at[NEXT] < len(costs) else math.inf


@lean_kernel
def accept(state):
    state[1][HERE] = state[1][NEXT]
    state[1][ACCEPTED] += 1


@lean_kernel
def keep(state):
    state[1][BEST] = state[1][HERE]
