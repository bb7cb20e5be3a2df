"""Stacking a table that has a column for each run, as people keep runs in a spreadsheet.

If the first column names the rows, each row is a measure. If not, each row is an observation.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._options import as_flags
from ...files._extras import names_a_summary
from ...files._table import Cells, pick
from ...studies.table._spec import TableSpec
from ...studies.table.roles._columns import Column
from ._columns import output_values, possible_outputs, quietly_typed, with_other_columns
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
)

_SUMMARY_WORD = re.compile(r"\b(avg|average|mean|std|stdev|sd|half.?width)\b|±|\+/?-", re.I)


def _is_named_a_summary(name: str) -> bool:
    return names_a_summary(name) or bool(_SUMMARY_WORD.search(name))


def _is_a_clock(cells: Cells, name: str) -> bool:
    """Say whether a column is named as a clock, or rises by equal steps."""
    values = quietly_typed(cells, name)
    if values is None:
        return False
    column = Column(name, values)
    return column.is_named_clock or (values.is_monotonic_increasing and column.is_evenly_spaced)


def _run_columns(cells: Cells, taken: list[Any]) -> list[str]:
    """Return the columns that are runs: those with numbered names, or else those of numbers."""
    free = [name for name in cells.table.columns if name not in taken]
    names = [name for name in possible_outputs(cells, taken) if not _is_named_a_summary(name)]
    if len(series := numbered_series(free)) > len(names) / 2:
        # A name may go on after its number, as "Rep 6 (rerun)" does.
        stem = re.split(r"\d", series[0])[0]
        return [x for x in free if x in series or (stem and re.match(rf"{re.escape(stem)}\d", x))]
    names = [name for name in names if name != free[0] or not _is_a_clock(cells, name)]
    # A column of the runs' means comes after the runs, and any other summaries come after it.
    numbers = leading_numeric_columns(cells, names)
    for i, name in enumerate(names):
        if is_mean_of_earlier_columns(numbers, name):
            return names[:i]
    return names


def _column_of_row_names(
    cells: Cells, spec: TableSpec, taken: list[Any], runs: list[str]
) -> str | None:
    """Return the first column with no role, if its words name each row of a scenario."""
    of_words = []
    for name in (name for name in cells.table.columns if name not in taken):
        column = None if name in runs else quietly_typed(cells, name)
        if column is None or column.dtype.kind in "biufmM" or column.isna().any():
            break
        of_words.append(name)
        if cells.table.duplicated([*spec.by, *of_words]).any():
            continue
        if len(of_words) > 1:
            raise ValueError(
                f"the rows are named by {listed(of_words)} together. If the last names the "
                f"measures and the rest tell scenarios apart, add {as_flags(by=of_words[:-1])}."
            )
        return str(name)
    return None


def _values_along_rows(
    cells: Cells, runs: list[str], name: str, request: Request, notes: list[str]
) -> pd.Series:
    """Return one measure's values, row after row. A measure may have its own unit, such as %."""
    cells = replace(cells, decimal=cells.decimal_mark_of(runs))
    own_notes: list[str] = []
    columns = [output_values(cells, run, request, own_notes) for run in runs]
    if not request.drop_missing:
        for column in columns:
            if column.isna().any():
                raise ValueError(
                    f"column {column.name!r}: line {column.isna().idxmax()} has no value; give it "
                    "a value, or use --drop-missing."
                )
    for note in own_notes:  # such as "Column 'Rep1' is in percent."
        notes.append(re.sub(r"^Column .* is ", lambda _: f"Row {name!r} is ", note))
    return pd.Series(np.column_stack(columns).ravel())


def _with_a_row_for_each_measure(
    cells: Cells,
    request: Request,
    spec: TableSpec,
    role_columns: dict[str, pd.Series],
    runs: list[str],
    row_names: str,
    typed_measures: list[str],
    notes: list[str],
) -> tuple[pd.DataFrame, list[str], TableSpec]:
    """Turn the table on its side, to have a column for each measure and a row for each run."""
    names = cells.text(row_names).str.strip()
    known = names.unique().tolist()
    measures = list(dict.fromkeys(pick(known, typed) for typed in typed_measures or known))
    notes.append(
        f"Each row is taken for a measure, because {row_names!r} names the rows. If the rows are "
        f"really observations of one measure, delete the column {row_names!r} from the file."
    )
    run = free_name("run", [*measures, *role_columns])
    by_measure = {}
    for measure in measures:
        rows = cells.table[names == measure]
        values = _values_along_rows(replace(cells, table=rows), runs, measure, request, notes)
        labels = {name: role_columns[name].loc[rows.index].repeat(len(runs)) for name in spec.by}
        index = pd.MultiIndex.from_arrays([*labels.values(), np.tile(runs, len(rows))])
        by_measure[measure] = values.set_axis(index.set_names([*labels, run]))
    table = pd.DataFrame(by_measure)
    if incomplete := [name for name, x in by_measure.items() if len(x) < len(table)]:
        raise ValueError(
            f"some scenario has no row {incomplete[0]!r}; add one, or choose the measures with "
            "--column."
        )
    table = table.reset_index()
    table[run] = pd.Categorical(table[run], runs)
    return table, measures, replace(spec, run=run, columns_are_runs=True)


def stack_runs(
    cells: Cells,
    request: Request,
    spec: TableSpec,
    role_columns: dict[str, pd.Series],
    taken: list[Any],
    notes: list[str],
) -> tuple[pd.DataFrame, list[str], TableSpec]:
    """Return a table in which a column labels the runs, the names of its outputs, and its spec.

    `taken` are the columns that cannot be runs, because they have other roles.
    """
    if options := as_flags(wide=request.wide, run=request.run, restarts=request.restarts):
        raise ValueError(f"With --column-per-run each column is a run, so leave out {options}.")
    check_header(cells, request, "runs")
    for name in spec.by:
        if (is_blank := role_columns[name].isna()).any():
            raise ValueError(
                f"column {name!r} has no label on line {is_blank.idxmax()}. Write the scenario on "
                "every row, because a merged cell holds its text only in its first row."
            )

    runs = _run_columns(cells, taken)
    row_names = None if spec.time else _column_of_row_names(cells, spec, taken, runs)
    # --column may name the columns that are runs, and the rows that are measures.
    headings = {name.casefold() for name in cells.table.columns}
    typed_runs, typed_measures = list[str](), list[str]()
    for typed in request.column or []:
        is_a_run = row_names is None or typed.strip().casefold() in headings
        (typed_runs if is_a_run else typed_measures).append(typed)
    runs = list(dict.fromkeys(map(cells.pick, typed_runs))) or runs
    if len(runs) < 2:
        raise ValueError(
            "--column-per-run needs two or more runs; name each run's column with --column."
        )
    if clashing := [name for name in runs if name in role_columns]:
        raise ValueError(f"Column {clashing[0]!r} is a run, so it can have no other role.")

    notes.append(f"These {len(runs):,} columns are taken for runs: {listed(runs)}.")
    left_out = [x for x in cells.table.columns if x not in (*runs, *taken, row_names)]
    if left_out and typed_runs:
        notes.append(f"Not taken for runs: {listed(left_out)}, because --column names the runs.")
    elif left_out:
        notes.append(
            f"Not taken for runs: {listed(left_out)}. We leave out a column if it looks like "
            "labels, row numbers, a clock or a summary. When most columns have numbered names, "
            "such as Rep1 and Rep2, we take only those columns. To choose the runs yourself, give "
            "each one to --column."
        )
    if row_names is not None:
        return _with_a_row_for_each_measure(
            cells, request, spec, role_columns, runs, row_names, typed_measures, notes
        )

    notes.append("We assume that each row holds one observation from every run.")
    rest = replace(cells, table=cells.table.drop(columns=runs))
    output, run = (free_name(name, rest.table.columns) for name in ("value", "run"))
    shared = with_other_columns(rest, pd.DataFrame(role_columns, cells.table.index))
    columns = {name: values_down_to_the_last(cells, name, request, notes) for name in runs}
    table = stack_columns(shared, columns, label=run, output=output)
    return table, [output], replace(spec, run=run, columns_are_runs=True)
