import numpy as np
import pytest

from milpwaste.algorithms.metaheuristics.swarm import Swarm, fly

CALM = Swarm(20, 120, 0.9, 0.4, 1.5, 1.5)


def bowl(positions):
    return ((positions - [0.2, 0.7, 0.4]) ** 2).sum(axis=1)


def flown(swarm, price=bowl, seed=0):
    """The steps, and each array that was priced."""
    rng, seen = np.random.default_rng(seed), []

    def watched(positions):
        seen.append(positions.copy())
        return price(positions)

    steps = fly(swarm, rng.uniform(swarm.low, swarm.high, (swarm.particles, 3)), watched, rng)
    return [step._replace(best=step.best.copy()) for step in steps], seen


def test_finds_the_bottom_of_a_bowl():
    steps, _ = flown(CALM)
    assert [step.iteration for step in steps] == list(range(121))
    assert steps[-1].best == pytest.approx([0.2, 0.7, 0.4], abs=1e-4)


@pytest.mark.parametrize("disturbed", [False, True])
def test_each_step_holds_the_best_position_so_far(disturbed):
    steps, seen = flown(CALM._replace(disturbed=disturbed))
    assert [step.cost for step in steps] == list(np.minimum.accumulate([bowl(batch).min() for batch in seen]))
    assert [step.cost for step in steps] == list(bowl(np.array([step.best for step in steps])))


def test_stays_in_its_box():
    steps, seen = flown(CALM._replace(low=0.3, high=0.5))
    assert (np.min(seen), np.max(seen)) == (0.3, 0.5)
    assert steps[-1].best == pytest.approx([0.3, 0.5, 0.4], abs=1e-4)


def test_repeats_by_seed():
    assert np.array_equal(flown(CALM, seed=1)[1], flown(CALM, seed=1)[1])
    assert not np.array_equal(flown(CALM, seed=1)[1], flown(CALM, seed=2)[1])


@pytest.mark.parametrize("disturbed", [False, True])
def test_only_the_disturbance_moves_a_lone_particle(disturbed):
    _, seen = flown(CALM._replace(particles=1, disturbed=disturbed))
    assert np.ptp(seen, axis=0).any() == disturbed


def test_only_infeasible_particles_move_again_and_no_more_often_than_allowed():
    def fenced(positions):
        return np.where(positions[:, 0] < 0.5, np.inf, bowl(positions))

    swarm = CALM._replace(iterations=1, swarm_pull=3.0, retries=3)
    steps, (_, moved, again, *_) = flown(swarm, fenced)
    assert 0 < len(again) == np.isinf(fenced(moved)).sum() < len(moved)
    assert steps[-1].best[0] >= 0.5
    assert len(flown(swarm, lambda positions: np.full(len(positions), np.inf))[1]) == 1 + 1 + 3
