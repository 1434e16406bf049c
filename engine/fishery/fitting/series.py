"""The data that a fit takes."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import InputError

MAX_YEARS = 300
MAX_INDICES = 20
MAX_OBSERVATIONS = 1000
MIN_DEGREES_OF_FREEDOM = 1
MAX_MAGNITUDE = 1e30


@dataclass(frozen=True)
class Series:
    """Yearly catches and abundance indices.

    `catch` has one value for each of n consecutive years, and `indices` has shape (m, n + 1), with NaN in the
    gaps: the catches fix the stock at the start of the year after the last, so that year can be observed.
    `timing` has the same shape, and says when in its year each value was measured, as a share from 0 to 1.
    It is None unless the table says so, and 0 wherever the table does not.
    """

    first_year: int
    catch: Floats
    indices: Floats
    index_names: tuple[str, ...]
    timing: Floats | None = None

    def __post_init__(self) -> None:
        if self.indices.shape != (len(self.index_names), len(self.catch) + 1):
            raise ValueError(
                "indices must have a row for each name, and one column more than there are catches"
            )
        if self.timing is not None and self.timing.shape != self.indices.shape:
            raise ValueError("timing must have the shape of indices")
        if len(self.catch) > MAX_YEARS:
            raise InputError("The series has more than {limit} years.", limit=MAX_YEARS)
        if len(self.index_names) > MAX_INDICES:
            raise InputError("Choose at most {limit} abundance indices.", limit=MAX_INDICES)
        if self.observations > MAX_OBSERVATIONS:
            raise InputError(
                "There are more than {limit} index values. Choose fewer indices.", limit=MAX_OBSERVATIONS
            )
        if not np.any(self.catch > 0):
            raise InputError("Every catch is zero, so the data say nothing about the size of the stock.")
        values = np.concatenate([self.catch[self.catch != 0], self.indices.ravel()])
        values = values[~np.isnan(values)]
        if not np.all((values >= 1 / MAX_MAGNITUDE) & (values <= MAX_MAGNITUDE)):
            raise InputError("Catches and index values must be positive numbers between 1e-30 and 1e30.")
        if not np.all(np.any(~np.isnan(self.indices), axis=1)):
            raise InputError("An abundance index has no value in the years with a catch.")
        needed = 3 + len(self.index_names) + MIN_DEGREES_OF_FREEDOM
        if self.observations < needed:
            raise InputError(
                "There are {count} index values. A fit needs at least {needed}, and a useful one 15 or more.",
                count=self.observations,
                needed=needed,
            )

    @property
    def years(self) -> Ints:
        """The n + 1 years in which the stock is estimated."""
        return self.first_year + np.arange(len(self.catch) + 1, dtype=np.int64)

    @property
    def observations(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.indices)))


@dataclass(frozen=True)
class FleetSeries:
    """One fleet's yearly effort and its own catch, over the years of a `Series`, with NaN in the gaps.

    `price` is of a unit of catch, and `cost` of a unit of effort. Each is None unless the table has it.
    """

    name: str
    first_year: int
    effort: Floats
    catch: Floats
    price: Floats | None = None
    cost: Floats | None = None
