"""Cases that `make test` leaves to `make test-all`, so that it stays under ten minutes."""

import pytest


def sampled(cases, *quick):
    """All of `cases` as parameters of a test, with only the `quick` ones in every run."""
    assert set(quick) <= set(cases)
    return [each if each in quick else pytest.param(each, marks=pytest.mark.sweep) for each in cases]
