"""The rough solver of linear programs, against the simplex method."""

import numpy as np
import pytest

from milpwaste.algorithms.primal_dual import PrimalDual, approach_optimum
from milpwaste.solvers.builder import ProgramBuilder
from milpwaste.solvers.linear import LinearProgram


def program_with_every_kind_of_row(seed):
    rng, builder = np.random.default_rng(seed), ProgramBuilder()
    matrix = rng.integers(0, 3, (8, 30))
    sums = matrix @ rng.random(30)
    rows = builder.rows(sums - np.tile([0, np.inf, 1, 1], 2), sums + np.tile([0, 1, np.inf, 1], 2))
    builder.put(rows[:, None], builder.columns(rng.uniform(1, 9, 30), high=np.inf), matrix)
    return builder.program()


@pytest.mark.parametrize("seed", range(5))
def test_it_reaches_the_optimum_and_stays_there(seed):
    program = program_with_every_kind_of_row(seed)
    simplex, nothing = LinearProgram(program), PrimalDual(np.zeros(30), np.zeros(8))
    optimum = simplex.solve(60)
    found = approach_optimum(program, nothing, 1.0, 50_000)
    assert program.objective(found.values) == pytest.approx(optimum, rel=1e-5)
    assert found.duals == pytest.approx(simplex.duals, abs=1e-3)
    assert not nothing.values.any()

    again = approach_optimum(program, PrimalDual(simplex.values, simplex.duals), 1.0, 250)
    assert again.values == pytest.approx(simplex.values, abs=1e-6)
