"""What it costs to meet `min_sites` with sites that stay empty."""

from milpwaste.algorithms.kernels import lean_kernel
from milpwaste.core.arrays import Floats, Ints

NO_SITE = -1


@lean_kernel
def empty_sites_cost(
    spares: Ints, fixed_cost: Floats, use: Floats | Ints, lacking: int, closing: int, opening: int, penalty: float
) -> float:
    """The fixed costs of the first `lacking` spare sites that are not in use, and `penalty` for each one missing.

    It is worked out as if `closing` were out of use and `opening` in use. Either may be NO_SITE.
    """
    total = 0.0
    for site in spares:
        if lacking <= 0:
            break
        if site == closing or (use[site] == 0 and site != opening):
            total, lacking = total + fixed_cost[site], lacking - 1
    return total + lacking * penalty if lacking > 0 else total
