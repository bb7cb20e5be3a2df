"""Noticing that a table's rows are runs, scenarios or events, when nobody has said so.

The evidence is in the data: a design leaves its labels in blocks, in turn or on a grid, and an
output does not. English names only add to it, and help to tell runs from scenarios.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from .._checks import Array
from ._stacked import Plan

_Codes = NDArray[np.intp]
_RUN = re.compile(
    r"\W*(run|rep|repl\w*|repetition|iteration|seed|trial)[\W_]*(id|no|num\w*)?\W*", re.I
)
_SCENARIO = re.compile(r"(scenario|config\w*|policy|experiment|treatment)[\W_]*(id|name)?", re.I)
_TIME = re.compile(r"\W*(sim[\W_]?)?(t|time|timestamp|clock|now|steps?|ticks?)\W*", re.I)
_RARE = np.log(0.002)  # a pattern must be this unlikely in shuffled rows


@dataclass(frozen=True)
class Overlooked:
    """What the table shows, and all the options that would then describe it."""

    reason: str
    options: dict[str, Any]


def _within(groups: _Codes, codes: _Codes) -> _Codes:
    """Split each group by `codes`, and number the parts."""
    return np.unique(groups * (codes.max() + 1) + codes, return_inverse=True)[1]


def _neighbours(groups: _Codes) -> tuple[_Codes, _Codes]:
    """Return each row that has a next one in its group, and that next one."""
    order = np.argsort(groups, kind="stable")
    same = np.diff(groups[order]) == 0
    return order[:-1][same], order[1:][same]


def _rises(x: Array, groups: _Codes) -> bool:
    """Say whether a column advances in every group, as a clock does and chance would not."""
    a, b = _neighbours(groups)
    steps = x[b] - x[a]
    chance = -special.gammaln(np.bincount(groups) + 1).sum()
    return bool(chance < _RARE and np.all(steps >= 0) and np.mean(steps > 0) > 0.3)


def _linked(x: Array, y: Array) -> float:
    """Return a rank correlation, in standard errors."""
    varied = len(x) > 8 and np.ptp(x) > 0 and np.ptp(y) > 0
    return float(stats.spearmanr(x, y).statistic * len(x) ** 0.5) if varied else 0.0


def _counts_up(column: Any) -> bool:
    """Say whether a column's labels are 0, 1, 2... or 1, 2, 3..., as run numbers are."""
    if column.dtype.kind not in "iuf":
        return False
    labels = np.sort(column.dropna().unique())
    return bool(len(labels) > 2 and labels[0] in (0, 1) and np.all(np.diff(labels) == 1))


def _is_label(name: Any, table: Any, codes: dict[Any, _Codes], x: Array) -> bool:
    """Say whether a column was set by the experimenter, and not put out by the model."""
    own, n = codes[name], len(x)
    counts = np.bincount(own)
    if not 2 <= (k := len(counts)) <= n / 2 or np.median(counts) < 2:
        return False
    if _RUN.fullmatch(str(name)) or _SCENARIO.fullmatch(str(name)):
        return True
    chance = special.gammaln([k + 1, *counts + 1]).sum() - special.gammaln(n + 1)
    changes = np.flatnonzero(np.diff(own)) + 1
    in_blocks, in_turn = len(changes) == k - 1, np.all(own[k:] == own[:-k])
    # Run numbers go through their blocks again in each scenario.
    again = np.all((own[changes] == own[changes - 1] + 1) | (own[changes] == 0))
    again &= n >= 4 * len(changes) and (k > 2 or np.ptp(np.diff([0, *changes, n])) == 0)
    if (in_blocks or in_turn or again) and chance < _RARE:
        return True
    for other in codes.values():  # a full grid, such as scenarios by run numbers
        m = other.max() + 1
        if 2 <= m < n and n >= max(8, 4 * k * m / 5) and _within(own, other).max() == n - 1:
            return True
    ranks = stats.rankdata(x)
    between = counts @ (np.bincount(own, ranks) / counts - ranks.mean()) ** 2
    alike = stats.chi2.sf(between / (ranks.var() or 1), k - 1)  # Kruskal and Wallis's p-value
    # An output can go with the values too. If each row is a numbered run, a verdict such as "red"
    # or "yes" is more likely an output than a setting, unless the numbers put it in order.
    numbered = [
        other for other in codes if codes[other].max() == n - 1 and _counts_up(table[other])
    ]
    worded = table[name].dtype.kind not in "iuf" or {*table[name]} <= {0, 1}
    if np.ptp(counts) == 0 and k == 2 and worded and numbered:
        steps = np.count_nonzero(np.diff(own[np.argsort(table[numbered[0]].to_numpy())]))
        return bool(steps in (1, n - 1) and n >= 8)
    if np.ptp(counts) == 0:
        return bool(k <= n / 3 and alike < (0.05 if in_blocks and n >= 8 else 0.001))
    flat = k >= 5 and counts.max() <= 2 * counts.min()
    named = table[name].dtype.kind not in "biuf" and not numbered
    return bool(counts.min() >= 3 and (flat or named) and alike < 0.001)


def _is_state(x: Array, clock: Array, groups: _Codes) -> bool:
    """Say whether values look like a count that is logged whenever something happens."""
    a, b = _neighbours(groups)
    stays, jumps = clock[b] - clock[a], np.abs(x[b] - x[a])
    levels = len(np.unique(x))
    if not jumps.any() or stays.std() <= 0.1 * stays.mean():
        return False
    if levels > 20 and np.any(x % 1):  # a share of servers has few levels, and a duration many
        return False
    by_ones = np.mean(np.isclose(jumps[jumps > 0], jumps[jumps > 0].min())) > 0.9
    stepping = (levels > 2 and _linked(x[a], x[b]) > 3) or np.mean(jumps > 0) > 0.9
    sets_the_pace = levels <= 60 and abs(_linked(x[a][stays > 0], stays[stays > 0])) > 3.5
    return bool((by_ones and stepping and len(a) >= 8) or sets_the_pace)


def stretches(table: Any) -> Any:
    """Return stretches of rows from all over a long table. They show as much as the whole."""
    if len(table) <= 20_000:
        return table
    starts = np.linspace(0, len(table) - 400, 50).astype(int)
    return table.iloc[np.add.outer(starts, np.arange(400)).ravel()]


def _numbers_rows(name: Any, table: Any, x: Array, others: list[_Codes]) -> bool:
    """Say whether a column numbers the rows of each run, as a customer's number does."""
    levels = len(np.unique(x))
    if _RUN.fullmatch(str(name)) or _SCENARIO.fullmatch(str(name)) or levels < 8:
        return False
    named_run = any(_RUN.fullmatch(str(other)) for other in table)
    rises = np.mean(np.diff(x) > 0) > 0.8 or any(_rises(x, c) for c in others if c.max() < levels)
    return bool(rises or (named_run and levels > 30 and _counts_up(table[name])))


def _split(table: Any, plan: Plan, x: Array, numbers: dict[Any, Array]) -> tuple[_Codes, list[Any]]:
    """Split the rows by one label after another, while groups remain; return both."""
    codes = {name: table[name].astype(str).factorize()[0] for name in table if name != plan.column}
    groups, found = np.zeros(len(x), dtype=np.intp), list[Any]()
    for name in (given := [name for name in (*plan.by, plan.run) if name is not None]):
        groups = _within(groups, codes[name])
    labels = [k for k in codes if k not in (*given, plan.time) and not _TIME.fullmatch(str(k))]
    labels = [name for name in labels if _is_label(name, table, codes, x)]
    others = [groups, *(codes[name] for name in labels)]
    labels = [
        k for k in labels if not (k in numbers and _numbers_rows(k, table, numbers[k], others))
    ]
    settings = np.zeros(len(x), dtype=np.intp)  # the groups that the scenarios alone make
    for name in plan.by:
        settings = _within(settings, codes[name])
    for name in sorted(labels, key=lambda k: (bool(_RUN.fullmatch(str(k))), codes[k].max())):
        finer, split = _within(groups, codes[name]), _within(settings, codes[name])
        if finer.max() > groups.max():
            if plan.run is not None or np.median(np.bincount(finer)) >= 2:
                groups, settings, found = finer, split, [*found, name]
        elif _SCENARIO.fullmatch(str(name)) and found and codes[name].max() == settings.max():
            found = [name]  # one column says as much as several
        elif (
            plan.run is not None
            and not _RUN.fullmatch(str(name))
            and settings.max() < split.max() < groups.max() / 2
        ):
            settings, found = split, [*found, name]  # the runs are numbered across the scenarios
    return groups, found


def _is_step(name: Any, x: Array, groups: _Codes) -> bool:
    """Say whether a column is a clock by its name, or takes the same values once in each group."""
    codes = np.unique(x, return_inverse=True)[1]
    once = _within(groups, codes).max() == len(x) - 1 and 8 <= codes.max() < 0.6 * len(x)
    return bool(once or _TIME.fullmatch(str(name)))


def _restarts(x: Array) -> bool:
    """Say whether a column climbs, falls back to its start, and climbs again."""
    falls = np.flatnonzero(np.diff(x) < 0) + 1
    mostly_up = len(x) >= 20 and np.mean(np.diff(x) > 0) > 0.85
    return bool(mostly_up and len(falls) and np.all(x[falls] < x.min() + 0.25 * np.ptp(x)))


def overlooked(table: Any, plan: Plan) -> Overlooked | None:
    """Return the structure that a table shows and `plan` leaves out, if there is any."""
    table = table.loc[:, ~table.columns.duplicated()]
    given = [name for name in (*plan.by, plan.run) if name is not None]
    if plan.column in given or not {plan.column, *given} <= set(table.columns):
        return None
    table = table[table[plan.column].notna()]
    table = table.loc[:, (table.notna().mean() > 0.9) | table.columns.isin(given)].dropna()
    numbers = {
        k: (c - c.min()).dt.total_seconds() for k, c in table.items() if c.dtype.kind in "mM"
    }
    numbers |= {name: c for name, c in table.items() if c.dtype.kind in "biuf"}
    numbers = {k: c.to_numpy(float) for k, c in numbers.items() if np.isfinite(c).all()}
    if len(table) < 4 or (x := numbers.pop(plan.column, None)) is None:
        return None
    groups, found = _split(table, plan, x, numbers)
    clocks = [k for k, c in numbers.items() if k not in [*given, *found] and _rises(c, groups)]
    clocks.sort(key=lambda k: (k != plan.time, not _TIME.fullmatch(str(k)), _counts_up(table[k])))

    # The groups are runs if their rows follow each other in time, and scenarios if not.
    (a, b), ranks = _neighbours(groups), stats.rankdata(x)
    ranks = ranks - (np.bincount(groups, ranks) / np.bincount(groups))[groups]
    timed = any(_TIME.fullmatch(str(k)) or np.any(numbers[k] % 1) for k in clocks)
    runs = [name for name in found if _RUN.fullmatch(str(name))]
    if not runs and (timed or _linked(ranks[a], ranks[b]) > 3):
        whole = [
            k
            for k in found
            if not _SCENARIO.fullmatch(str(k)) and not np.any(numbers.get(k, 0) % 1)
        ]
        runs = [k for k in whole if _counts_up(table[k])] or [
            k for k in whole if table[k].nunique() > 4
        ]
    options, reasons = {"run": plan.run}, []
    if runs and plan.run is None:
        options["run"] = runs[-1]
        found = [k for k in found if k != runs[-1] and not _RUN.fullmatch(str(k))]
        reasons.append(f"Column {runs[-1]!r} seems to label runs, whose rows are not independent.")
    if found:
        names = " and ".join(map(repr, found))
        reasons.append(f"The rows seem to mix scenarios, told apart by {names}.")
        if (
            options["run"] is None
            and _counts_up(table[last := found[-1]])
            and not _SCENARIO.fullmatch(str(last))
        ):
            reasons.append(
                f"(If {last!r} numbers runs, use {plan.spell(run=last)} for it instead.)"
            )
    by = [*plan.by, *found]
    options |= {"by": by[0] if len(by) == 1 else by or None, "time": plan.time}
    options["time_weighted"] = plan.time_weighted or None
    one_clock = sum(bool(np.any(numbers[k] % 1)) for k in clocks) < 2  # a customer has several
    logs = [k for k in clocks if one_clock and _is_state(x, numbers[k], groups)]
    if logs and not plan.time_weighted:
        options |= {"time": logs[0], "time_weighted": True}
        reasons.append(
            f"The rows seem to log a state at the event times in {logs[0]!r}, and an average by "
            "row ignores how long each value held."
        )
    if plan.warmup and plan.time is None and not clocks:
        steps = [k for k, c in numbers.items() if k not in given and _is_step(k, c, groups)]
        for name in steps[:1]:
            options["time"] = name
            reasons.append(f"The rows are not in the order of {name!r}, which the warm-up needs.")
    if not groups.any() and (again := [name for name, c in numbers.items() if _restarts(c)]):
        options["run"] = "NEW_COLUMN"
        reasons.append(f"Column {again[0]!r} starts afresh, as in stacked runs that need a label.")
    chosen = {name: value for name, value in options.items() if value is not None}
    return Overlooked(" ".join(reasons), chosen) if reasons else None
