"""A named distribution fitted to data."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks
from .._checks import Array
from .._errors import TooLittleDataError
from .._printing import digits
from ._draws import one_at_a_time


class FittedDistribution:
    """A SciPy distribution fitted by maximum likelihood, which can be resampled.

    Use it in place of `InterpolatedECDF` when you trust the family. Its resamples then
    allow for error in the parameters, but not for the family being wrong.

    Parameters
    ----------
    sample : array_like
        Two or more independent observations.
    family : scipy.stats.rv_continuous
        Such as ``stats.expon`` or ``stats.gamma``.
    loc : float, optional
        Hold SciPy's location parameter here. By default it is 0 for a family of positive
        values, and is fitted for any other.

    Attributes
    ----------
    data : ndarray
        The sample, in its given order.
    parameters : tuple of float
        SciPy's shapes, location and scale.

    Examples
    --------
    >>> FittedDistribution([1, 2, 6], stats.expon).mean()
    3.0
    """

    def __init__(self, sample: ArrayLike, family: Any, *, loc: float | None = None) -> None:
        if not isinstance(family, stats.rv_continuous):
            raise TypeError("family must be a continuous SciPy family, such as stats.expon.")
        self.data = _checks.sample(sample, "sample", at_least=2).copy()
        self._family: Any = family
        self._loc = (
            (0.0 if self._family.a == 0 else None) if loc is None else _checks.number(loc, "loc")
        )
        if self._family.a == 0 and self.data.min() < (self._loc or 0):
            raise ValueError(
                f"sample goes down to {self.data.min():g}, which {family.name} cannot produce; "
                "pass a lower loc, or choose another family."
            )
        if self.data.min() == self.data.max() and (family.name != "expon" or not self.data[0]):
            raise TooLittleDataError("All values of sample are equal, so no fit exists; get more.")
        fixed: dict[str, Any] = {} if self._loc is None else {"floc": self._loc}
        self.parameters = tuple(map(float, self._family.fit(self.data, **fixed)))

    def __repr__(self) -> str:
        return f"FittedDistribution({self._family.name}, parameters {digits(self.parameters)})"

    def mean(self) -> float:
        """Return the mean of the fitted distribution."""
        return float(self._family.mean(*self.parameters))

    def sample(self, size: int | tuple[int, ...], *, rng: _checks.Seed = None) -> Array:
        """Return `size` random values."""
        rng = _checks.generator(rng)
        return np.asarray(self._family.rvs(*self.parameters, size=size, random_state=rng))

    def draws(self, rng: _checks.Seed = None) -> Iterator[float]:
        """Return an endless iterator of random values, to take one at a time with ``next``.

        Use it in an event-driven model, just as you would `InterpolatedECDF.draws`.

        Examples
        --------
        >>> times = FittedDistribution([1, 2, 6], stats.expon).draws(rng=1)
        >>> round(sum(next(times) for _ in range(10_000)) / 10_000, 0)
        3.0
        """
        return one_at_a_time(self.sample, rng)

    def resample(self, method: str, *, rng: _checks.Seed = None) -> Self:
        """Refit to n values drawn from this fit ("parametric") or from the data ("bootstrap")."""
        rng, n = _checks.generator(rng), len(self.data)
        parametric = _checks.choice(method, "method", ("parametric", "bootstrap")) == "parametric"
        values = self.sample(n, rng=rng) if parametric else self.data[rng.integers(n, size=n)]
        return type(self)(values, self._family, loc=self._loc)
