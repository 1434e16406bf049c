import itertools
from random import Random

import numpy as np
import pytest

import bionomic
from engine.budget import Budget
from engine.dynamics.equilibria import all_equilibria, find_equilibria
from engine.dynamics.portrait import portrait
from engine.dynamics.roots.completion import FULL_EFFORT, RootSearch
from engine.dynamics.roots.index import index_agrees
from engine.dynamics.sweep import Sweep
from tests.support.cases import FOLDER, case
from tests.support.systems import SATURATING, log_uniform, system

RING = case("allee_ring4_missed_equilibria")


def test_a_ring_of_four_patches_has_81_equilibria_and_says_so():
    found = bionomic.equilibria(FOLDER / "allee_ring4_missed_equilibria.toml")
    assert (len(found), sum(each.stable for each in found)) == (81, 16)
    assert [found.to_dict()[key] for key in ("complete", "completeness", "partial")] == [
        True,
        "complete",
        False,
    ]
    assert "No equilibrium is missing" in repr(found)
    assert len(find_equilibria(RING, {})) == len(portrait(RING, {}, [], 1).equilibria) == 81


def test_the_homotopy_alone_finds_every_root_however_they_are_spread():
    # u and v mix the states, and each is one of three values that span up to five decades.
    u, v = "(x + 0.3*y)", "(y - 0.2*x)"
    model = system(
        {"x": f"({u} - a)*({u} - b)*({u} - c)/(1 + x^2)", "y": f"({v} - d)*({v} - e)*({v} - f)"},
        dict.fromkeys("abcdef", 0.5),
    )
    random, claimed = Random(1), 0
    for _ in range(25):
        values = {name: random.choice((-1, 1)) * log_uniform(random, 1e-3, 1e2) for name in "abcdef"}
        sweep = Sweep(model, values)
        search = RootSearch(sweep, sweep.values)
        search.count = 0
        if search.solve(FULL_EFFORT):
            claimed += 1
            found = search.roots.points[: search.count] @ [[1, -0.2], [0.3, 1]]
            expected = list(itertools.product(sweep.values[:3], sweep.values[3:]))
            assert len(found) == 9, values
            assert all(np.isclose(found, each, rtol=1e-6).all(axis=1).any() for each in expected)
    assert claimed > 20


def test_equations_that_are_not_rational_are_searched_and_counted():
    patch = "{0}*(1 - exp(0.4 - {0}))*(1 - {0}) + 0.002*({1} - {0})"
    model = system({a: patch.format(a, b) for a, b in ("xy", "yz", "zx")}, {}, span=(0, 1.2))
    found = all_equilibria(model, {})
    assert (len(found.equilibria), found.completeness) == (27, "index-checked")


def test_the_index_notices_any_one_missing_root():
    sweep = Sweep(system({"x": "tanh(3*x) - x + 0.01*y", "y": "tanh(2*y) - y"}, {}), {})
    search = RootSearch(sweep, sweep.values)
    roots = search.roots.points[: search.count]
    assert (len(roots), index_agrees(sweep.code, sweep.values, 0, roots)) == (9, True)
    assert {index_agrees(sweep.code, sweep.values, 0, np.delete(roots, k, axis=0)) for k in range(9)} == {
        False
    }


def test_endless_roots_and_a_spent_budget_leave_the_list_incomplete():
    assert all_equilibria(system({"x": "sin(x)"}, {}), {}).completeness == "incomplete"
    found = all_equilibria(SATURATING, {}, budget=Budget(-1))
    assert (found.completeness, found.partial) == ("incomplete", True)


def test_a_huge_exponential_is_not_taken_for_a_root():
    assert len(all_equilibria(case("reactor_no_cycle_branch"), {}).equilibria) == 1


@pytest.mark.parametrize(("births", "stable"), [("2*A*(1 - A^0.188)", False), ("0.4*A^0.7", None)])
def test_stages_die_out_together_under_a_fractional_power(births, stable):
    model = system({"J": f"{births} - 1.2*J", "A": "J - 0.3*A"}, {}, span=(0, 2))
    extinct, _ = find_equilibria(model, {})
    assert (extinct.state, extinct.absent, extinct.stable) == ((0, 0), ("J", "A"), stable)
