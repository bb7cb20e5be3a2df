"""From one column of output to an interval, with the reasons for the method."""

from dataclasses import dataclass, field, replace

from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._errors import capture_warnings, issue, warn
from ..._notices import merge
from ...inference._interval import Interval
from ...inference.independent._run_checks import REMEDY_FOR_IDENTICAL_RUNS, are_all_copies
from ...inference.series._warmup import delete_warmup
from .._wrapping import wrapped
from ._copies import warn_of_copied_values
from ._diagnostics import Diagnostics, diagnose, find_warmup
from ._methods import METHOD_CHOICES, METHODS, Layout, check_method, choose_method, interval_by
from ._round_off import warn_of_round_off
from ._start import warn_of_an_idle_start, warn_of_outlying_first_values
from ._statistic import Statistic, statistic_of
from ._warnings import warn_from_diagnostics, without_chance_skewness


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The result of `analyze`. It prints as a short report.

    Attributes
    ----------
    label : str
        What was estimated, in words.
    interval : Interval
        With the estimate and the method.
    reason : str
        Why that method was used.
    chapter : int
        The chapter that explains it.
    diagnostics : Diagnostics
        What the checks found.
    warnings : tuple of str
        Reasons to doubt the interval.
    values : ndarray
        The data, with any warm-up.
    independent : str
        What the interval takes to be independent.
    """

    label: str
    interval: Interval
    reason: str
    chapter: int
    diagnostics: Diagnostics
    warnings: tuple[str, ...]
    values: Array = field(repr=False)

    @property
    def independent(self) -> str:
        """What the interval takes to be independent, in words."""
        return independent_in_a_column(self.interval.method)

    def __repr__(self) -> str:
        checks = self.diagnostics
        verdict = "yes" if checks.correlated else "none seen"
        lines = [
            f"{self.label.capitalize()}: {self.interval}",
            f"Method: {self.reason} See chapter {self.chapter}.",
            f"Values used: {checks.n:,}; deleted as warm-up: {checks.warmup:,}",
            f"Autocorrelation: {verdict} (neighbours have a rank correlation of {checks.lag1:.2f})",
        ]
        if checks.correlated:
            lines.append(f"Effective sample size: about {checks.effective_n:,.0f}")
        lines += [
            f"Trend or drift: {'none seen' if checks.stationary else 'YES'}",
            f"Skewness of the values: {checks.skewness:z.1f}",
            f"Taken as independent: {self.independent}.",
            *(f"Warning: {text}" for text in self.warnings),
        ]
        return wrapped("\n".join(lines))


def independent_in_a_column(method: str) -> str:
    """Say what a method takes to be independent, when all it has is one column."""
    if METHODS[method].allows_for_correlation:
        return "the means of long batches, with the values read in order as one run"
    return "every value, as if each were a run of its own"


def analyze_column(
    values: ArrayLike,
    statistic: Statistic,
    level: float,
    method: str,
    *,
    warmup: int | None,
    rng: _checks.Seed,
    n_jobs: int,
) -> Analysis:
    """Do the work of `analyze`. The warnings go to the caller's collector, and not the result."""
    whole = _checks.sample(values, "values", at_least=2).copy()
    if warmup is None:
        # The other methods were released with the less cautious cut, and must keep their results.
        n_cut = find_warmup(whole, allow_for_episodes=method in ("auto", "skew-adjusted"))
    else:
        n_cut = _checks.count(warmup, "warmup", at_least=0)
    x = _checks.sample(delete_warmup(whole, length=n_cut), "What the warm-up leaves", at_least=2)
    terms = statistic.terms(x)
    diagnostics = diagnose(x, terms, n_cut)

    check_method(method, statistic, Layout.SERIES if diagnostics.correlated else Layout.INDEPENDENT)
    chosen, reason = choose_method(statistic, diagnostics)
    if method not in ("auto", chosen):
        chosen, reason = method, f"You asked for {method}; the checks suggest {chosen}."

    is_start_unchecked = warmup is None and not n_cut
    warn_of_copied_values(x)
    # An idle start would look like a trend, and longer runs would be the wrong remedy for it.
    if not (is_start_unchecked and warn_of_an_idle_start(x)):
        if is_start_unchecked:
            warn_of_outlying_first_values(x)
        warn_from_diagnostics(x, terms, statistic, diagnostics, chosen)
    interval = interval_by(chosen, x, statistic, level, rng, n_jobs)
    chapter = METHODS[chosen].chapter
    return Analysis(statistic.label, interval, reason, chapter, diagnostics, (), whole)


def analyze(
    values: ArrayLike,
    statistic: str | None = None,
    *,
    quantile: float | None = None,
    threshold: float | None = None,
    confidence_level: float = 0.95,
    method: str = "auto",
    warmup: int | None = None,
    rng: _checks.Seed = None,
    n_jobs: int = 1,
) -> Analysis:
    """Check a column of output, choose a fitting method, and return its interval.

    Use it as a first analysis of runs or of one long run. It looks for autocorrelation, a
    warm-up, a trend, skew and too little data. Passing its checks does not prove much on a
    short series, so look at a plot too.

    Parameters
    ----------
    values : array_like
        The output, in the order in which it was made.
    statistic : {"mean", "variance", "quantile", "probability"}, optional
        By default the mean, unless one of the next two is given.
    quantile, threshold : float, optional
        The quantile's level, such as 0.9; or the value whose chance of being exceeded you want.
    confidence_level : float, default 0.95
        A fraction between 0 and 1.
    method : str, default "auto"
        For independent values "t", "studentized", "percentile", "bca", "wilson" or "order";
        for a correlated series "skew-adjusted", "batch-means", "block" or "binary".
    warmup : int, optional
        How many values to delete from the start. By default, MSER's cut if the start is
        clearly unlike the rest.
    rng, n_jobs
        As for `bootstrap`.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> from simboot import markov_chain
    >>> result = analyze(markov_chain(0.1, 0.1, size=20_000, rng=1))
    >>> result.interval.method, result.chapter, result.diagnostics.stationary
    ('skew-adjusted', 3, True)
    """
    wanted = statistic_of(statistic, quantile, threshold).for_data(values)
    with capture_warnings() as notices:
        analysis = analyze_column(
            values,
            wanted,
            _checks.confidence_level(confidence_level),
            _checks.choice(method, "method", METHOD_CHOICES),
            warmup=warmup,
            rng=rng,
            n_jobs=n_jobs,
        )
        kept_values = analysis.values[analysis.diagnostics.warmup :]
        warn_of_round_off(kept_values, wanted)
        if are_all_copies([kept_values]):  # then the other warnings, which ask for more, mislead
            notices.clear()
            warn(f"All the values are exactly the same. {REMEDY_FOR_IDENTICAL_RUNS}")
    notices = merge(without_chance_skewness(notices, kept_values))
    for notice in notices:
        issue(notice)
    return replace(analysis, warnings=tuple(notice.text for notice in notices))
