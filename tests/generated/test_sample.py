"""A few of the generated models. `make sweep` runs them all."""

import pytest

from tests.generated.checking import answer_for, check_fate, check_trajectory
from tests.generated.models import ecosystem


@pytest.mark.parametrize("seed", range(20))
def test_the_engine_agrees_with_an_independent_solver(seed):
    web = ecosystem(seed)
    model, known = web.model(), answer_for(seed, web)
    for verdict, *sides in (
        check_trajectory(model, web.horizon, known["final"]),
        check_fate(model, known["fate"]),
    ):
        assert verdict in ("right", "unchecked"), sides
