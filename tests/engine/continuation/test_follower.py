import numpy as np
import pytest

from engine.budget import Budget
from engine.continuation.follower import ContinuationProblem, Follower, Point


class Circle(ContinuationProblem):
    """Of radius 0.3 about (0, `centre`). The corrector fails beyond the position `wall`."""

    def __init__(self, centre=0.5, wall=np.inf):
        self.centre, self.wall, self.rebased = np.array([0, centre]), wall, 0

    def point(self, guess, facing):
        radial = (guess - self.centre) / np.linalg.norm(guess - self.centre)
        tangent = np.array([-radial[1], radial[0]])
        return Point(
            self.centre + 0.3 * radial, tangent * np.sign(tangent @ facing), np.ones(2), np.zeros(0), None
        )

    def correct(self, base, guess, normal):
        return None if guess[1] > self.wall else self.point(guess, base.tangent)

    def longest_step(self, point):
        return 0.05

    def stop(self, before, after):
        return None

    def rebase(self, point):
        self.rebased += 1
        return point

    def same(self, one, other):
        return np.linalg.norm(one.unknowns - other.unknowns) < 1e-4


def follow(problem, budget=None):
    start = problem.point(problem.centre + np.array([1, 0.1]), np.array([0, 1]))
    follower = Follower(problem, start, budget or Budget())
    return start, list(follower), follower.stop


def test_a_closed_curve_ends_on_its_start_without_a_change_of_coordinates():
    problem = Circle()
    start, steps, stop = follow(problem)
    assert (stop, steps[-1][1] is start, problem.rebased) == ("closed", True, 0)


def test_a_problem_that_changes_coordinates_is_rebased_once_between_steps():
    problem = Circle()
    problem.changes_coordinates = True
    start, steps, stop = follow(problem)
    assert (stop, steps[-1][1] is start, problem.rebased) == ("closed", False, len(steps) - 1)


def test_a_cap_on_points_is_not_a_lack_of_time():
    problem = Circle()
    problem.most_points = 5
    _, steps, stop = follow(problem)
    assert (len(steps), stop) == (5, "point-limit")


@pytest.mark.parametrize(
    ("problem", "budget", "stop"),
    [
        (Circle(), Budget(-1), "out-of-time"),
        (Circle(), Budget(cancelled=lambda: True), "cancelled"),
        (Circle(wall=0.7), None, "no-convergence"),
        (Circle(centre=0.9), None, "range"),
    ],
)
def test_each_cause_has_its_stop(problem, budget, stop):
    assert follow(problem, budget)[2] == stop
