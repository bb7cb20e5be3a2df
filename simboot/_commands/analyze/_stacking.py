"""What --wide and --column-per-run share: putting several columns one below another."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from ...files._table import Cells
from ...studies.table._missing import without_missing_values
from ._columns import output_values, quietly_typed
from ._request import Request

_MOST_LISTED = 6  # names in one sentence
_ROUNDING = 0.05  # how far a rounded mean may be from the true mean, in standard deviations


def listed(names: list[str]) -> str:
    """List some columns. Many names that differ only by a number are shortened."""
    shown = [repr(name) for name in names]
    is_long_series = len(names) > _MOST_LISTED and numbered_series(names) == names
    return ", ".join([*shown[:2], "...", shown[-1]] if is_long_series else shown)


def free_name(name: str, used: Collection[str]) -> str:
    """Return a name for a column of our own, which none of the user's columns has."""
    while name in used:
        name += "_"
    return name


def without_number(name: str) -> str:
    """Return a name such as "Rep 3" without its number."""
    return re.sub(r"\d+", "", name).strip()


def numbered_series(names: list[str]) -> list[str]:
    """Return the most names that differ only by a number, as Rep1 and Rep2 do; or no names."""
    by_stem = defaultdict(list)
    for name in names:
        if re.search(r"\d", name):
            by_stem[without_number(name)].append(name)
    return max((series for series in by_stem.values() if len(series) > 1), key=len, default=[])


def leading_numeric_columns(cells: Cells, names: list[str]) -> pd.DataFrame:
    """Return the named columns as numbers, as far as the first column that is not numeric."""
    columns = {}
    for name in names:
        column = quietly_typed(cells, name)
        if column is None or column.dtype.kind not in "iuf":
            break
        columns[name] = column
    return pd.DataFrame(columns).copy()  # the copy is one block, which is quick to slice


def is_mean_of_earlier_columns(numbers: pd.DataFrame, name: str) -> bool:
    """Say whether a column holds, in every row, the mean of the two or more columns before it."""
    if name not in numbers.columns[2:]:
        return False
    others, candidate = numbers.iloc[:, : list(numbers.columns).index(name)], numbers[name]
    distance, spreads = (others.mean(axis=1) - candidate).abs(), others.std(axis=1)
    # Rows may be measures of very different sizes, so most must also be close by their own spread.
    is_close_in_its_row = distance <= _ROUNDING * spreads
    is_close = distance.max() < _ROUNDING * spreads.max() and is_close_in_its_row.mean() > 0.5
    return bool(len(others) > 2 and is_close)


def check_header(cells: Cells, request: Request, noun: str) -> None:
    """Ask whether a first row that has numbers names the columns."""
    if cells.layout.header_line is None and request.file_options.get("header") is None:
        raise ValueError(
            f"its first row could be names or data. If it names the {noun}, give --header. If it "
            "is data, give --no-header."
        )


def values_down_to_the_last(
    cells: Cells, name: str, request: Request, notes: list[str]
) -> pd.Series:
    """Return a column's values. The column may stop short of the others."""
    column = cells.table[name]
    if not column.notna().any():
        raise ValueError(f"column {name!r} has no values; choose the columns with --column.")
    filled = replace(cells, table=cells.table.loc[: column.last_valid_index()])
    if len(filled.table) < len(column):
        notes.append(f"Column {name!r} stops after {len(filled.table):,} rows.")
    values = output_values(filled, name, request, notes)
    return without_missing_values(values, request.drop_missing, notes)


def stack_columns(
    shared: pd.DataFrame, columns: dict[str, pd.Series], *, label: str, output: str
) -> pd.DataFrame:
    """Put some columns into the one column `output`, with their names in the column `label`."""
    parts = []
    for name, values in columns.items():
        part = shared.loc[values.index].copy()
        part[label] = name
        part[output] = values
        parts.append(part)
    stacked = pd.concat(parts)
    # The categories keep the file's order, so that the first scenario is the baseline.
    stacked[label] = pd.Categorical(stacked[label], list(columns))
    return stacked
