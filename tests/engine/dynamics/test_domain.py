from random import Random

from engine.dynamics.domain import declared_domain
from tests.support.systems import STAGES


def test_the_domain_is_invariant_exactly_when_the_paper_says():
    random = Random(1)
    for _ in range(40):
        a, f1, f2 = random.uniform(0.1, 1), random.choice([0.3, 0.95, 1.1]), random.choice([0.4, 0.97, 1.2])
        domain = declared_domain(STAGES, {"a": a, "b": 1, "f1": f1, "f2": f2})
        assert domain.invariant == (f1 <= 1 and f2 <= 1), (a, f1, f2)
    for f1, f2, expected in [(0.6, 1, True), (0.45, 1, False), (0.87, 1, False), (0.6, 0.9, False)]:
        assert declared_domain(STAGES, {"a": 2, "b": 1, "f1": f1, "f2": f2}).invariant == expected
