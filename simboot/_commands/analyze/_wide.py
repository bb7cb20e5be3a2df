"""Stacking a wide table, which has a column for each scenario and a row for each run."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import Notice, capture_warnings
from ..._names import is_named_run
from ..._options import as_flags
from ...files._table import Cells
from ...inference.independent._run_checks import warn_of_a_series
from ...studies.table._spec import TableSpec
from ._columns import possible_outputs, with_other_columns
from ._request import Request
from ._stacking import (
    check_header,
    free_name,
    is_mean_of_earlier_columns,
    leading_numeric_columns,
    listed,
    numbered_series,
    stack_columns,
    values_down_to_the_last,
    without_number,
)

WRONG_LAYOUT = "wrong layout"  # the kind of the warning that --wide may be the wrong option
_FOR_LONG_RUNS = ("restarts", "time", "time_weighted", "gaps", "warmup", "warmup_time", "end_time")


def _scenario_columns(cells: Cells, taken: list[Any], notes: list[str]) -> list[str]:
    """Take every column of numbers that does not label the runs, and say so."""
    names = [name for name in possible_outputs(cells, taken) if not is_named_run(name)]
    if names and is_mean_of_earlier_columns(leading_numeric_columns(cells, names), names[-1]):
        names = names[:-1]
    left_out = [name for name in cells.table.columns if name not in (*names, *taken)]
    if left_out:
        notes.append(
            f"Not taken for scenarios: {listed(left_out)}. We leave out a column if it looks like "
            "labels or row numbers. We also leave out the last column if it is the mean of the "
            "others. To choose the scenarios yourself, give each one to --column."
        )
    return names


def _complete_rows(
    columns: dict[str, pd.Series], request: Request, notes: list[str]
) -> dict[str, pd.Series]:
    """Keep the rows in which every scenario has a value, as pairs must."""
    table = pd.DataFrame(columns)
    is_complete = table.notna().all(axis=1)
    if is_complete.all():
        return columns
    if not request.drop_missing:
        raise ValueError(
            f"line {is_complete.idxmin()} lacks a scenario's value, so it cannot be paired; give "
            "it one, or use --drop-missing to leave out such rows."
        )
    notes.append(f"Left out {(~is_complete).sum():,} whole row(s), to keep the pairs.")
    return {name: table[name][is_complete] for name in columns}


def _about_the_layout(names: list[str], notes: list[str]) -> list[Notice]:
    """Say that the columns were taken for scenarios. Warn if they are named as runs are."""
    taken = f"These columns are taken for scenarios: {listed(names)}."
    remedy = "use --column-per-run in place of --wide."
    if any(is_named_run(without_number(name)) for name in numbered_series(names)):
        text = f"{taken} But some of them are named like runs. If they are runs, {remedy}"
        return [Notice(text, kind=WRONG_LAYOUT)]
    notes.append(f"{taken} If they are runs of one system, {remedy}")
    return []


def stack_wide_table(
    cells: Cells,
    request: Request,
    spec: TableSpec,
    role_columns: dict[str, pd.Series],
    names: list[str],
    taken: list[Any],
    notes: list[str],
) -> tuple[pd.DataFrame, TableSpec, list[Notice]]:
    """Return a table with a row for each run of each scenario, its spec, and any warnings.

    `names` are the scenarios' columns, if the user chose them. `taken` are the columns that cannot
    be scenarios, because they have other roles.
    """
    if options := as_flags(**{name: getattr(request, name) for name in _FOR_LONG_RUNS}):
        raise ValueError(f"With --wide each row is a whole run, so leave out {options}.")
    check_header(cells, request, "scenarios")
    if not names and sum(map(is_named_run, numbered_series(list(cells.table.columns)))) > 1:
        raise ValueError(
            "its columns are named as runs are, but --wide is for a column for each scenario. Use "
            "--column-per-run in place of --wide."
        )
    names = names or _scenario_columns(cells, taken, notes)
    if len(names) < 2:
        raise ValueError(
            "--wide needs two or more scenarios; name each one's column with --column. If each "
            "column is a run, use --column-per-run in place of --wide."
        )
    if clashing := [name for name in names if name in role_columns]:
        raise ValueError(f"Column {clashing[0]!r} is a scenario, so it can have no other role.")

    rest = replace(cells, table=cells.table.drop(columns=names))
    output, scenario, row = (
        free_name(name, rest.table.columns) for name in ("value", "scenario", "row")
    )
    spec = replace(spec, column=output, by=[*spec.by, scenario])
    if spec.run is None:
        spec = replace(spec, run=row, rows_are_runs=True)
        role_columns = role_columns | {
            row: pd.Series(np.arange(1, len(cells.table) + 1), cells.table.index)
        }
    shared = with_other_columns(rest, pd.DataFrame(role_columns))

    columns = {name: values_down_to_the_last(cells, name, request, notes) for name in names}
    if spec.paired:
        columns = _complete_rows(columns, request, notes)
    stacked = stack_columns(shared, columns, label=scenario, output=output)
    with capture_warnings() as warnings:
        if spec.rows_are_runs and len(spec.by) == 1:
            warn_of_a_series({repr(name): x.to_numpy() for name, x in columns.items()})
    return stacked, spec, _about_the_layout(names, notes) + warnings
