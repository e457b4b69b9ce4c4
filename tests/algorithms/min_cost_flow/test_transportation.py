"""The transportation solver, against scipy's linear programming."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from milpwaste.algorithms.min_cost_flow.transportation import new_transportation_problem, solve

OVERFLOW_PRICE = 6.0


def optimum(supply, cost, capacity):
    senders, receivers = cost.shape
    loads = np.hstack([np.tile(np.eye(receivers), senders), -np.eye(receivers)])
    sent = np.hstack([np.repeat(np.eye(senders), receivers, axis=1), np.zeros((senders, receivers))])
    return linprog([*cost.ravel(), *[OVERFLOW_PRICE] * receivers], loads, capacity, sent, supply).fun


@given(seed=st.integers(0, 10**6))
def test_flows_and_dual_values_are_optimal_also_when_the_arrays_are_used_again(seed):
    rng, problem = np.random.default_rng(seed), new_transportation_problem(7, 4)
    for senders, receivers in (7, 4), (5, 3):
        problem.supply[:], problem.cost[:] = rng.uniform(1, 9, 7), rng.integers(0, 12, (7, 4))
        capacity = problem.spare[:receivers] = rng.uniform(0, 15, receivers)
        solve(problem, senders, receivers, OVERFLOW_PRICE)
        supply, cost = problem.supply[:senders], problem.cost[:senders, :receivers]
        flow, price = problem.flow[:receivers, :senders].T, problem.price[:receivers]
        best, overflow = optimum(supply, cost, capacity), np.maximum(flow.sum(axis=0) - capacity, 0).sum()
        assert flow.sum(axis=1) == pytest.approx(supply)
        assert (flow * cost).sum() + OVERFLOW_PRICE * overflow == pytest.approx(best)
        assert supply @ (cost + price).min(axis=1) - capacity @ price == pytest.approx(best)
