import math

import pytest

from milpwaste.core.checking.verdict import Verdict
from milpwaste.core.plan import Plan
from milpwaste.core.runtime.state import SolveState


@pytest.mark.parametrize(
    ("bound", "reported"), [(-math.inf, None), (90, 90), (100 + 1e-7, 100), (101, None), (math.inf, None)]
)
def test_a_bound_above_a_checked_plan_is_not_reported(bound, reported):
    state = SolveState(Verdict({"fixed": 100.0}, (), Plan((), ())), bound=bound)
    assert state.reported_bound == reported
    assert not state.infeasible
