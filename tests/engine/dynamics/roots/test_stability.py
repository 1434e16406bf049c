from engine.dynamics.equilibria import find_equilibria
from tests.support.systems import (
    SCHOOLING,
    system,
)


def test_points_without_a_jacobian_get_no_eigenvalues():
    edge = [each for each in find_equilibria(SCHOOLING, {}) if each.absent]
    assert [each.state for each in edge] == [(0, 0), (1, 0)]
    assert {(each.kind, each.stable, each.eigenvalues) for each in edge} == {("no-jacobian", None, None)}


def test_a_centre_is_undecided_and_a_line_of_equilibria_is_marked():
    model = system({"x": "x*(a - y)", "y": "y*(x - 1)"}, {"a": 1}, span=(0, 4))
    (centre,) = (each for each in find_equilibria(model, {}) if not each.absent)
    assert (centre.kind, centre.stable) == ("non-hyperbolic", None)
    line = find_equilibria(system({"x": "a*(y - x)", "y": "x - y"}, {"a": 1}), {})
    assert [each.isolated for each in line] == [False]
