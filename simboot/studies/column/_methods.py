"""The interval methods that `analyze` and `analyze_table` can use.

To add a method, write the function that gives its limits, and add one entry to `METHODS`. A user
can then ask for the method by name. `choose_method` makes the automatic choice.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from ... import _checks
from ..._checks import Array
from ..._errors import TooLittleDataWarning, warn
from ...inference._interval import Interval
from ...inference.independent._bootstrap import bootstrap
from ...inference.independent._classical import proportion_interval, t_interval
from ...inference.series._batch_means import batch_means
from ...inference.series._binary import binary_bootstrap
from ...inference.series._block import block_bootstrap
from ._diagnostics import Diagnostics
from ._statistic import STATISTICS, Statistic

N_BATCHES = 8  # into which one long run is cut
_FEWEST_TO_RESAMPLE = 8  # values
_MOST_SKEWNESS_FOR_T = 0.05  # the skewness of the mean, and not of one value


class Layout(Enum):
    """How the values of one scenario were made. Each layout's value names it in messages."""

    INDEPENDENT = "independent values"
    SERIES = "one correlated series"
    RUNS = "runs that have several rows each"
    LOG = "one run that is weighted by time"


# A function of the values, the statistic, the confidence level, and the options for resampling.
Limits = Callable[[Array, Statistic, float, dict[str, Any]], Any]


@dataclass(frozen=True)
class Method:
    """One way to make an interval."""

    chapter: int  # the chapter that explains the method
    statistics_for: Mapping[
        Layout, tuple[str, ...]
    ]  # for each layout, the statistics that it is sound for
    limits: Limits | None

    @property
    def allows_for_correlation(self) -> bool:
        """Whether it is a method for one long run."""
        return Layout.SERIES in self.statistics_for


def _t_limits(x: Array, statistic: Statistic, level: float, _: dict[str, Any]) -> Any:
    return t_interval(statistic.terms(x), confidence_level=level)


def _wilson_limits(x: Array, statistic: Statistic, level: float, _: dict[str, Any]) -> Any:
    return proportion_interval(int(statistic.terms(x).sum()), len(x), confidence_level=level)


def _order_limits(x: Array, statistic: Statistic, level: float, _: dict[str, Any]) -> Any:
    """Return two order statistics. The number of values below the true quantile is binomial."""
    tails = [(1 - level) / 2, (1 + level) / 2]
    fewest, most = np.asarray(stats.binom.ppf(tails, len(x), statistic.parameter))
    ranks = [int(fewest), int(most) + 1]
    return np.concatenate([[-np.inf], np.sort(x), [np.inf]])[ranks]


def _bootstrap_limits(
    name: str, x: Array, statistic: Statistic, level: float, resampling: dict[str, Any]
) -> Any:
    standard_error = statistic.standard_error if name == "studentized" else None
    result = bootstrap(x, statistic, **resampling)
    return result.interval(level, name, standard_error=standard_error)


def _batch_means_limits(
    x: Array, statistic: Statistic, level: float, _: dict[str, Any], *, skew_adjusted: bool
) -> Any:
    """Return the limits from batch means. For a quantile, use Woodruff's method on them."""
    of_terms = batch_means(
        statistic.terms(x),
        n_batches=min(N_BATCHES, len(x)),
        confidence_level=level,
        skew_adjusted=skew_adjusted,
    )
    if statistic.name != "quantile":
        return of_terms
    # If the true share below the estimate is lower than it seems, the true quantile is higher.
    levels = statistic.parameter + of_terms.estimate - np.array([of_terms.high, of_terms.low])
    limits = np.quantile(x, np.clip(levels, 0, 1))
    return np.where((levels < 0) | (levels > 1), [-np.inf, np.inf], limits)


def _block_limits(x: Array, statistic: Statistic, level: float, resampling: dict[str, Any]) -> Any:
    if statistic.name in ("mean", "probability"):
        return block_bootstrap(statistic.terms(x), np.mean, **resampling).interval(level)
    return block_bootstrap(x, statistic, **resampling).interval(level)


def _binary_limits(x: Array, statistic: Statistic, level: float, resampling: dict[str, Any]) -> Any:
    return binary_bootstrap(statistic.terms(x), **resampling).interval(level)


_MOMENTS = ("mean", "variance")
_RATIOS = (*_MOMENTS, "probability")  # from whole runs, each of these is a ratio of two totals
METHODS = {
    "t": Method(2, {Layout.INDEPENDENT: _MOMENTS, Layout.RUNS: _RATIOS}, _t_limits),
    "studentized": Method(
        2,
        {Layout.INDEPENDENT: _MOMENTS, Layout.RUNS: _RATIOS},
        partial(_bootstrap_limits, "studentized"),
    ),
    "percentile": Method(
        2,
        {Layout.INDEPENDENT: STATISTICS, Layout.RUNS: _RATIOS},
        partial(_bootstrap_limits, "percentile"),
    ),
    "bca": Method(
        2,
        {Layout.INDEPENDENT: STATISTICS, Layout.RUNS: _RATIOS},
        partial(_bootstrap_limits, "bca"),
    ),
    "wilson": Method(1, {Layout.INDEPENDENT: ("probability",)}, _wilson_limits),
    "order": Method(4, {Layout.INDEPENDENT: ("quantile",)}, _order_limits),
    "batch-means": Method(
        3,
        {Layout.SERIES: STATISTICS, Layout.LOG: STATISTICS},
        partial(_batch_means_limits, skew_adjusted=False),
    ),
    "skew-adjusted": Method(
        3,
        {Layout.SERIES: STATISTICS, Layout.LOG: STATISTICS},
        partial(_batch_means_limits, skew_adjusted=True),
    ),
    "block": Method(3, {Layout.SERIES: STATISTICS}, _block_limits),
    "binary": Method(3, {Layout.SERIES: ("probability",)}, _binary_limits),
    # These limits need the runs as well as the values, so table/estimate/_pooling.py finds them.
    "Woodruff": Method(6, {Layout.RUNS: ("quantile",)}, None),
}
METHOD_CHOICES = ("auto", *METHODS)


def _sound_methods(statistic: Statistic, layout: Layout) -> list[str]:
    return [
        name for name, x in METHODS.items() if statistic.name in x.statistics_for.get(layout, ())
    ]


def check_method(method: str, statistic: Statistic, layout: Layout) -> None:
    """Refuse a method that cannot give the statistic from this layout, and offer those that can.

    Whether a column of values is correlated is only our diagnosis. So the user may overrule it,
    and ask for any method that suits a column.
    """
    sound = allowed = _sound_methods(statistic, layout)
    if layout in (Layout.INDEPENDENT, Layout.SERIES):
        allowed = _sound_methods(statistic, Layout.INDEPENDENT)
        allowed += _sound_methods(statistic, Layout.SERIES)
    if method not in ("auto", *allowed):
        raise ValueError(
            f"The method {method!r} cannot give a {statistic.name} from {layout.value}. Leave the "
            f"method out, or choose one of: {', '.join(sound)}."
        )


def choose_method(
    statistic: Statistic, diagnostics: Diagnostics, premise: str = "The values look independent"
) -> tuple[str, str]:
    """Return a method for some values, and the reason for it, which may open with `premise`."""
    if diagnostics.correlated:
        reason = f"The values are correlated, so we use {N_BATCHES} long batches"
        return "skew-adjusted", f"{reason}, and allow for skew."
    if statistic.name == "probability":
        reason = "so the count is binomial. Wilson's interval works even if the event is rare."
        return "wilson", f"{premise}, {reason}"
    if statistic.name == "quantile":
        reason = "so two of the sorted values give the limits, whatever their distribution."
        return "order", f"{premise}, {reason}"
    if diagnostics.n < _FEWEST_TO_RESAMPLE:
        return "t", (
            f"Resampling needs at least {_FEWEST_TO_RESAMPLE} independent runs or values, and "
            "there are fewer, so we use the t interval."
        )
    if abs(diagnostics.skewness) / math.sqrt(diagnostics.n) > _MOST_SKEWNESS_FOR_T:
        return "studentized", f"{premise}, and may be skewed, so we bootstrap the t statistic."
    return "t", f"{premise}, and not skewed enough to upset the t interval."


def warn_of_an_unbounded_quantile() -> None:
    """Say why one limit of an interval for a quantile is infinite."""
    warn(
        "There are too few values beyond this quantile to bound it, so one limit is infinite. "
        "Collect more data.",
        TooLittleDataWarning,
    )


def interval_by(
    method: str, x: Array, statistic: Statistic, level: float, rng: _checks.Seed, n_jobs: int
) -> Interval:
    """Return the interval that one of `METHODS` gives for some values."""
    find_limits = METHODS[method].limits
    assert find_limits is not None
    resampling = {"rng": rng, "n_jobs": n_jobs, "n_resamples": 9999 if len(x) <= 2000 else 1999}
    limits = find_limits(x, statistic, level, resampling)
    interval = statistic.interval(limits, statistic(x), level, method)
    if statistic.name == "quantile" and math.isinf(interval.width):
        warn_of_an_unbounded_quantile()
    return interval
