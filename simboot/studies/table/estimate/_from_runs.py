"""The interval for a scenario whose runs are labelled."""

from dataclasses import replace

import numpy as np

from ...._checks import Array
from ...._errors import TooLittleDataError, capture_warnings, issue, warn
from ...._options import write_options
from ....inference._interval import Interval
from ...column._copies import FEWEST_DISTINCT_VALUES, warn_of_copied_values
from ...column._diagnostics import Diagnostics, diagnose
from ...column._methods import METHODS, Layout, check_method, choose_method, interval_by
from ...column._statistic import MEAN, Statistic
from ...column._warnings import FEWEST_TO_DIAGNOSE, warn_from_diagnostics, warn_of_skewness
from .._runs import Runs
from .._spec import Question, TableSpec
from .._study import ScenarioEstimate
from ._cuts import given_warmup_end, suggest_warmup_end, weights_after_cuts
from ._log_warnings import warn_of_unknown_start_or_end
from ._pooling import PooledEstimate, check_pooled_method, pool, pooled_interval
from ._welch import welch_averages

_FEWEST_SAFE_RUNS = 10


def method_for_runs(x: Array, statistic: Statistic, asked: str) -> tuple[str, str, Diagnostics]:
    """Return the method for one value from each run, the reason for it, and the diagnostics."""
    diagnostics = diagnose(x, statistic.terms(x), 0)
    # The order of independent runs means nothing, so any correlation or trend in it is chance.
    diagnostics = replace(diagnostics, correlated=False, stationary=True, effective_n=float(len(x)))
    if asked != "auto":
        return asked, f"You asked for {asked}.", diagnostics
    return *choose_method(statistic, diagnostics, "The runs are independent"), diagnostics


def _check_enough_runs(runs: Runs, spec: TableSpec) -> None:
    if len(runs.labels) < 2:
        role = {"run": spec.run} if spec.restarts is None else {"restarts": spec.restarts}
        raise TooLittleDataError(
            "There is only one run, and an interval from runs needs two or more. Make more runs, "
            f"or leave out {write_options(**role)} to analyse one long run."
        )
    if spec.time_weighted and len(runs.values) == len(runs.labels) and spec.end_time is None:
        raise ValueError("Each run has one row, and so lasts no time; is this a log of events?")


def _count_runs_left(runs: Runs, run_weights: Array) -> int:
    """Return the number of runs that outlast the cuts, and warn if that number is small."""
    n_left, n_runs = int(np.count_nonzero(run_weights)), len(runs.labels)
    if n_left < 2:
        raise TooLittleDataError("Only one run is left after the warm-up; cut less, or run longer.")
    if n_left < n_runs:
        warn(
            f"Nothing is left of {n_runs - n_left} run(s), such as "
            f"{runs.labels[run_weights.argmin()]!r}; cut less, or run longer.",
            kind="runs cut away",
            severity=n_runs - n_left,
        )
    if n_left < _FEWEST_SAFE_RUNS:
        warn(
            f"With only {n_left} runs, an output can be skewed without looking skewed. If it is "
            "skewed, the interval misses the true value too often. Make at least ten runs. For an "
            "output that is usually skewed, such as a wait, thirty runs are safer.",
            kind="few runs",
            severity=-n_left,
        )
    return n_left


def _from_one_row_each(x: Array, question: Question) -> tuple[Interval, str, Diagnostics]:
    statistic = question.statistic
    check_method(question.method, statistic, Layout.INDEPENDENT)
    method, reason, diagnostics = method_for_runs(x, statistic, question.method)
    warn_of_copied_values(x)
    if len(x) >= FEWEST_TO_DIAGNOSE:
        warn_from_diagnostics(x, statistic.terms(x), statistic, diagnostics, method)
    elif len(x) >= _FEWEST_SAFE_RUNS:
        warn_of_skewness(x, statistic, diagnostics)
    interval = interval_by(method, x, statistic, question.level, question.rng, question.n_jobs)
    return interval, reason, diagnostics


def _from_many_rows_each(
    runs: Runs, weights: Array, pooled: PooledEstimate, n_left: int, question: Question
) -> tuple[Interval, str, Diagnostics]:
    statistic = question.statistic
    check_pooled_method(pooled, question, Layout.RUNS)
    method, reason, diagnostics = method_for_runs(pooled.pseudo_values, MEAN, question.method)
    if statistic.name == "quantile":
        method = "Woodruff"
        reason = (
            "The runs give an interval for the share of the values that lie below the quantile, "
            "and we turn that interval into limits for the quantile."
        )
    if np.diff(runs.edges).max() < FEWEST_DISTINCT_VALUES:  # short runs could be equal by chance
        warn_of_copied_values(runs.means)
    if statistic.name == "probability":
        is_on_rarer_side = (runs.values > statistic.parameter) == (pooled.estimate < 0.5)
        in_each_run = np.add.reduceat(is_on_rarer_side * weights, runs.edges[:-1])
        n_seen = int(np.count_nonzero(in_each_run))
        if n_seen < min(_FEWEST_SAFE_RUNS, n_left):
            warn(
                f"Too little data: only {n_seen} run(s) have a value on the rarer side of the "
                "threshold. Make more runs, or longer ones.",
                kind="few runs with the event",
                severity=-n_seen,
            )
    interval = pooled_interval(pooled, method, question, n_left)
    if interval.method == "wilson":
        reason = (
            "Every row of every run is on the same side of the threshold, so we bound the chance "
            "that a run would have a row on the other side."
        )
    return interval, reason, diagnostics


def _count_rows(runs: Runs, spec: TableSpec, weights: Array) -> tuple[int, int]:
    """Return how many of the table's own rows are used, and how many are cut as warm-up."""
    n_used = int(np.count_nonzero(weights))
    n_cut = int(np.sum(runs.weights(replace(spec, time_weighted=False, end_time=None)) == 0))
    if spec.warmup_time is not None and spec.warmup_time > (spec.start_time or 0):
        return n_used, n_cut - runs.n_added
    return n_used - runs.n_added, n_cut


def estimate_from_runs(runs: Runs, spec: TableSpec, question: Question) -> ScenarioEstimate:
    """Take the estimate from all the rows, and its standard error from whole runs."""
    _check_enough_runs(runs, spec)
    weights, starts = weights_after_cuts(runs, spec), runs.edges[:-1]
    if spec.has_one_value_a_run:  # a run's first row stands for the run, unless it is all cut
        is_left, weights = np.add.reduceat(weights, starts) > 0, np.zeros(len(weights))
        weights[starts] = is_left
    by_time = spec.time_weighted and not spec.has_one_value_a_run
    run_weights = np.add.reduceat(weights, starts)
    run_totals = np.add.reduceat(runs.values * weights, starts)
    n_left = _count_runs_left(runs, run_weights)
    with capture_warnings() as pooling_warnings:
        pooled = pool(runs.values, weights, starts, question.statistic, question.level, by_time)
    has_one_value_a_run = spec.has_one_value_a_run or len(runs.values) == len(runs.labels)
    if has_one_value_a_run and n_left == len(runs.labels) and not by_time:
        interval, reason, diagnostics = _from_one_row_each(runs.values[starts], question)
    else:  # only here is the pooled interval the one that we report
        for notice in pooling_warnings:
            issue(notice)
        interval, reason, diagnostics = _from_many_rows_each(
            runs, weights, pooled, n_left, question
        )
    if by_time:
        warn_of_unknown_start_or_end(runs, spec, run_totals, run_weights)

    n_used, n_cut = _count_rows(runs, spec, weights)
    run_means = {
        label: float(total / weight) if weight else None
        for label, total, weight in zip(runs.labels, run_totals, run_weights, strict=True)
    }
    averages = welch_averages(runs, spec)
    return ScenarioEstimate(
        interval,
        reason,
        METHODS[interval.method].chapter,
        replace(diagnostics, n=n_used, warmup=n_cut),
        pooled.pseudo_values,
        averages,
        given_warmup_end(runs, spec),
        None if spec.has_one_value_a_run else suggest_warmup_end(averages, runs, spec),
        run_means,
    )
