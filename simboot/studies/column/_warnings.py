"""Warnings that the diagnostics call for, with how much more data would remove their cause.

A sample that has missed the rare, large values looks well behaved, so a rule that waits to see such
values would warn of the wrong samples. These rules go by the shape of the bulk of the values, which
such a sample shares with any other. Their thresholds were set on the first half of the cases in
benchmarks/cases/series.py.
"""

from collections.abc import Iterable

import numpy as np
from scipy import stats

from ..._checks import Array
from ..._errors import Notice, warn
from ...inference.independent._skew import RUNS_FOR_COCHRAN, SKEWED_MEAN
from ._diagnostics import Diagnostics
from ._methods import METHODS
from ._statistic import Statistic

FEWEST_TO_DIAGNOSE = 20  # independent values
_FEWEST_RARE_VALUES = 10  # on the rarer side of a threshold or a quantile
_FEWEST_EFFECTIVE, _FEWEST_EFFECTIVE_IF_SKEWED = 50, 100  # for correlated values
_SKEWNESS_TEST_LEVEL = 0.06  # for all the intervals of one report together
_FEWEST_FOR_SKEWNESS_TEST = 8


def _ask_for_more(factor: float) -> str:
    """Ask for twice the data that a rule needs, because more data will show more of the tail."""
    rounded = float(f"{2 * max(factor, 1):.1g}")
    return f"Get about {rounded:,.0f} times as much data."


def _is_unlike_normal(x: Array) -> bool:
    """Say whether the skewness or the kurtosis is too large for normal values."""
    z = (x - x.mean()) / (x.std() or 1)
    return bool(
        abs(np.mean(z**3)) > 2 * (6 / len(x)) ** 0.5
        or np.mean(z**4) - 3 > 1.5 * (24 / len(x)) ** 0.5
    )


def warn_of_skewness(x: Array, statistic: Statistic, diagnostics: Diagnostics) -> None:
    """Warn if independent values break Cochran's rule: 25 values for each unit of skewness²."""
    shortfall = RUNS_FOR_COCHRAN * diagnostics.skewness**2 / diagnostics.n
    if shortfall <= 1:
        return
    if statistic.name == "mean" or (statistic.name == "variance" and _is_unlike_normal(x)):
        cause = "A few extreme values dominate the variance"
        if statistic.name == "mean":
            cause = "The values look skewed"
        cause += ", and more extreme values may not have turned up yet"
        if np.isin(x, (0, 1)).all():
            n_rare = min(x.sum(), len(x) - x.sum())
            cause = f"The values are all 0 or 1, and only {n_rare:.0f} are of the rarer kind"
        warn(
            f"{cause}, so the interval may cover the true value too rarely. "
            + _ask_for_more(shortfall),
            kind=SKEWED_MEAN if statistic.name == "mean" else "skewed variance",
            severity=shortfall,
        )


def _skewness_pvalue(x: Array) -> float:
    """Return the p-value of D'Agostino's test that `x` has the skewness of normal values."""
    if len(x) < _FEWEST_FOR_SKEWNESS_TEST or np.ptp(x) == 0:
        return 1
    centred = x - x.mean()
    return float(np.nan_to_num(stats.skewtest(centred / np.abs(centred).max()).pvalue, nan=1))


def is_skewness_significant(samples: Iterable[Array]) -> bool:
    """Say whether some samples are more skewed than chance would make normal samples.

    Ten normal values break Cochran's rule nearly a third of the time, so the rule alone would give
    too many false alarms. Simes's test joins the evidence of all the samples, so a report of many
    scenarios has no more false alarms than a report of one.
    """
    pvalues = np.sort([_skewness_pvalue(x) for x in samples])
    thresholds = _SKEWNESS_TEST_LEVEL * np.arange(1, len(pvalues) + 1) / len(pvalues)
    return bool(np.any(pvalues < thresholds))


def without_chance_skewness(notices: list[Notice], x: Array) -> list[Notice]:
    """Drop the warning that the mean of `x` is skewed, if chance could explain the skewness."""
    others = [notice for notice in notices if notice.kind != SKEWED_MEAN]
    return notices if others == notices or is_skewness_significant([x]) else others


def _warn_of_too_little_data(
    x: Array, terms: Array, statistic: Statistic, diagnostics: Diagnostics
) -> None:
    def too_little(cause: str, shortfall: float, kind: str) -> None:
        warn(f"Too little data: {cause}. {_ask_for_more(shortfall)}", kind=kind, severity=shortfall)

    if statistic.name in ("probability", "quantile"):
        n_rare = min(terms.sum(), diagnostics.n - terms.sum())
        if n_rare < _FEWEST_RARE_VALUES:
            boundary = "quantile" if statistic.name == "quantile" else "threshold"
            cause = f"only {n_rare:.0f} value(s) lie on the rarer side of the {boundary}"
            too_little(cause, _FEWEST_RARE_VALUES / max(n_rare, 0.5), "few rare values")
            return

    if not diagnostics.correlated:
        if diagnostics.n < FEWEST_TO_DIAGNOSE:
            cause = (
                f"with {diagnostics.n} values, the checks for correlation and for a trend are weak"
            )
            too_little(cause, FEWEST_TO_DIAGNOSE / diagnostics.n, "few values")
        else:
            warn_of_skewness(x, statistic, diagnostics)
        return

    varies = np.ptp(terms) > 1e-9 * np.abs(terms).max()
    skewness = abs(float(stats.skew(terms))) if varies else 0
    # Squares, and zeros and ones, are skewed even when all is well, so their rule is milder.
    for_skewness = (RUNS_FOR_COCHRAN if statistic.name == "mean" else 7) * skewness**2
    for_checks = _FEWEST_EFFECTIVE_IF_SKEWED if skewness > 0.5 else _FEWEST_EFFECTIVE
    effective_n = diagnostics.effective_n
    if effective_n < for_checks:
        cause = f"with an effective sample size of about {effective_n:.0f}, the checks are weak"
        too_little(cause, max(for_checks, for_skewness) / effective_n, "few effective values")
    elif effective_n < for_skewness:
        cause = "a few episodes dominate the estimate, and larger ones may not have turned up yet"
        too_little(cause, for_skewness / effective_n, "few episodes")


def warn_from_diagnostics(
    x: Array, terms: Array, statistic: Statistic, diagnostics: Diagnostics, method: str
) -> None:
    """Warn of whatever in the diagnostics makes the interval doubtful."""
    if not diagnostics.stationary:
        if diagnostics.n > 20 and np.all(np.diff(x) >= 0):
            remedy = (
                "The values never fall. If they are clock times, analyse their gaps. If they are a "
                "running total, use the last value of each of several runs. If they have been "
                "sorted, go back to the original order."
            )
        else:
            remedy = (
                "If conditions change with the time of day, analyse each period alone, or take one "
                "value from each of many days. If conditions do not change, run much longer."
            )
        warn(
            "The series is not stationary: its level trends or wanders throughout, so there may be "
            f"no long-run value for this interval to cover. {remedy}"
        )
    if diagnostics.correlated and not METHODS[method].allows_for_correlation:
        warn(f"The values are correlated, which {method} ignores, so the interval is unsound.")
    _warn_of_too_little_data(x, terms, statistic, diagnostics)
