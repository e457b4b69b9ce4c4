from dataclasses import replace

import pytest

import milpwaste as mw
from milpwaste.core.result import WarmStart
from milpwaste.reports.phrases import start_note

OWN_PROOF = "milpwaste proved the bound itself, by branch and bound."


@pytest.fixture(scope="module")
def solved():
    return mw.solve(mw.example("collection"))


@pytest.mark.parametrize(
    ("status", "stopped_by", "bound_by", "accepted", "note"),
    [
        ("optimal", "gap", "branch and bound", False, f"The solver was not needed: {OWN_PROOF}"),
        ("feasible", "time", "branch and bound", False, OWN_PROOF),
        (
            *("optimal", "gap", "highs", False),
            "The plan from search, at 9.00, was not used by the solver. The bound is proven by HiGHS.",
        ),
        (
            *("optimal", "gap", "branch and bound", True),
            "Warm start from search at 9.00: accepted by the solver. The bound is proven by branch and bound.",
        ),
    ],
)
def test_the_solver_is_called_needless_only_after_our_own_proof(solved, status, stopped_by, bound_by, accepted, note):
    start = WarmStart("search", 9.0, accepted)
    assert (
        start_note(replace(solved, status=status, stopped_by=stopped_by, bound_by=bound_by, warm_start=start)) == note
    )
