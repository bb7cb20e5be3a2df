"""Measure whether the warnings of `analyze_table` are worth reading, on tables of runs.

Usage: python benchmarks/table_warnings.py [trials] [levels]

A warning on normal output is a false alarm. An interval that misses its true value, in a report
that has no warning, is a silent miss. With several scenarios we count the first scenario's own
interval, and apart from it all the differences together. If the differences may be skewed only by
chance, the report says so in a line that is not a warning. The last column allows for that line.

With the word "levels", it tries other levels for the test of skewness, on ten runs. That shows how
false alarms trade against silent misses.
"""

import sys
import warnings
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd
from study_coverage import queue_means

import simboot as sb

HEADINGS = [
    "warns",
    "own interval misses silently",
    "a difference does",
    "with no line on skewness either",
]


def draw(output, n_scenarios, n_runs, paired, rng):
    """Return a matrix with a row for each scenario and a column for each run."""
    if output == "queue":
        return queue_means(np.linspace(0.75, 0.5, n_scenarios), n_runs, paired, rng)
    if output == "exponential":
        return rng.exponential(size=(n_scenarios, n_runs))
    return rng.normal(size=(n_scenarios, n_runs)) + paired * rng.normal(size=n_runs)


def true_means(output, n_scenarios):
    """Return each scenario's exact mean."""
    if output == "queue":
        loads = np.linspace(0.75, 0.5, n_scenarios)
        return [sb.mm1_transient_delays(1, 1 / load, n_customers=200).mean() for load in loads]
    return [1 if output == "exponential" else 0] * n_scenarios


def trial(output, truth, n_runs, paired, rng):
    """Return whether one report warns, and whether it misses silently."""
    n_scenarios = len(truth)
    table = {
        "policy": np.repeat(range(n_scenarios), n_runs),
        "run": np.tile(range(n_runs), n_scenarios),
        "x": draw(output, n_scenarios, n_runs, paired, rng).ravel(),
    }
    with warnings.catch_warnings(action="ignore"):
        result = sb.analyze_table(table, "x", run="run", by="policy", paired=paired, rng=rng)
    warns = bool(result.warnings)
    own_misses = truth[0] not in result.intervals[0]
    differences = result.comparison.differences if result.comparison else {}
    difference_misses = any(truth[i] - truth[0] not in x for i, x in differences.items())
    has_caution = "The differences may be skewed" in " ".join(repr(result).split())
    misses = [own_misses, difference_misses, difference_misses and not has_caution]
    return [warns, *(miss and not warns for miss in misses)]


def percentages_of(one_trial, n_trials):
    """Return how often each of a trial's answers is true."""
    return 100 * np.mean(sb.replicate(one_trial, n_runs=n_trials, rng=35, n_jobs=-1), axis=0)


def print_table(percentages, index_names):
    """Print a row for each case."""
    table = pd.DataFrame(percentages, HEADINGS).T
    print(table.rename_axis(index_names).round(1).to_string())


def measure_the_package(n_trials):
    """Print the percentages for each kind of table."""
    percentages = {}
    for output in "normal", "exponential", "queue":
        for n_scenarios, paired in (1, False), (3, False), (3, True):
            if paired and output == "exponential":
                continue
            for n_runs in 10, 30:
                one_trial = partial(trial, output, true_means(output, n_scenarios), n_runs, paired)
                case = output, n_scenarios, paired, n_runs
                percentages[case] = percentages_of(one_trial, n_trials)
    print_table(percentages, ["output", "scenarios", "paired", "runs"])


def trial_at_level(level, *arguments):
    """Run a trial with another level for the test of skewness."""
    with patch("simboot.studies.column._warnings._SKEWNESS_TEST_LEVEL", level):
        return trial(*arguments)


def measure_other_levels(n_trials):
    """Print the percentages for ten paired runs of three scenarios, which is the hardest case."""
    percentages = {}
    for output in "normal", "queue":
        for level in 0.09, 0.2, 0.5:
            one_trial = partial(trial_at_level, level, output, true_means(output, 3), 10, True)
            percentages[output, level] = percentages_of(one_trial, n_trials)
    print_table(percentages, ["output", "level"])


if __name__ == "__main__":
    n_trials = int(sys.argv[1]) if sys.argv[1:] else 4000
    if "levels" in sys.argv[2:]:
        measure_other_levels(n_trials)
    else:
        measure_the_package(n_trials)
