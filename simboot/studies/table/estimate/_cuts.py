"""Applying the user's warm-up and end time to a scenario, and suggesting a better warm-up."""

import math

import numpy as np

from ...._checks import Array
from ...._errors import TooLittleDataError, warn
from ...._options import write_options
from .._runs import Runs
from .._spec import TableSpec
from .._study import WelchAverages
from ._welch import end_of_warmup

NEVER_SETTLES = "never settles"  # the kind of the warning that asks for longer runs


def weights_after_cuts(runs: Runs, spec: TableSpec) -> Array:
    """Return the rows' weights after the cuts. Refuse cuts that leave nothing."""
    weights = runs.weights(spec)
    if not weights.any():
        raise TooLittleDataError(
            "Nothing is left after the warm-up; cut less, or run longer."
            if spec.warmup or spec.warmup_time
            else "No time passes from the first row to the end; check the clock and the end time."
        )
    if runs.times is not None and spec.warmup_time:
        starts_late = runs.times[runs.edges[:-1]] > spec.warmup_time
        if starts_late.mean() >= 0.5:
            warn(
                f"{starts_late.sum()} run(s) start after time {spec.warmup_time:g}, so the warm-up "
                "cuts nothing from them. The warm-up time is a reading of the clock, and not a "
                "length of time. A clock written as h:mm:ss counts in seconds from midnight.",
                kind="runs start after the warm-up",
                severity=float(starts_late.sum()),
            )
    return weights


def given_warmup_end(runs: Runs, spec: TableSpec) -> float | None:
    """Return where the user's warm-up ends, on the axis of Welch's plot."""
    if spec.warmup and runs.times is not None:
        first_rows_kept = np.minimum(runs.edges[:-1] + spec.warmup, runs.edges[1:] - 1)
        return float(np.median(runs.times[first_rows_kept]))
    return spec.warmup if spec.warmup_time is None else spec.warmup_time


def suggest_warmup_end(averages: WelchAverages, runs: Runs, spec: TableSpec) -> float | None:
    """Return where the runs show a warm-up to end, and warn if the user has cut less than that."""
    suggested = end_of_warmup(averages)
    if suggested is None:
        return None
    if suggested == math.inf:
        warn(
            "The average across runs has not settled by their midpoint. The interval holds for "
            "runs of this length. If you want a long-run value, run longer.",
            kind=NEVER_SETTLES,
        )
        return None
    suggested = int(suggested) if suggested.is_integer() else float(f"{suggested:.12g}")
    given = given_warmup_end(runs, spec)
    if given is None or 0 < given < suggested:
        option = write_options(**{"warmup" if runs.times is None else "warmup_time": suggested})
        instead = "" if given is None else " in place of your cut"
        warn(
            "The average across runs is different at the start than it is later, which suggests a "
            f"warm-up. For a long-run value, use {option} or more. For a fixed period, such as a "
            f"day, use {write_options(warmup=0)}{instead}, to keep every row.",
            kind="warm-up left in",
            severity=suggested,
        )
    return suggested
