"""Putting into words what a table shows, and the question that only its owner can answer."""

from typing import Any

import pandas as pd

from ...._options import write_options
from .._spec import TableSpec
from .._study import Split
from ._advice import Advice
from ._columns import Column
from ._formats import Name
from ._order import climbs_and_restarts, never_falls
from ._roles import TableWithRoles
from ._survey import Sign, Survey

_MOST_MEANS = 8  # that are shown for one column
_MOST_COLUMNS = 12  # that are described


def _listed(names: list[Name], conjunction: str = "and") -> str:
    shown = [repr(name) for name in names[:_MOST_COLUMNS]]
    if len(names) > len(shown):
        shown.append(f"{len(names) - len(shown)} more")
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}"


def _label(value: Any) -> str:
    """Write a cell briefly, and so that it stands apart in a list."""
    if pd.isna(value):
        return "(empty)"
    text = f"{value:g}" if isinstance(value, float) else " ".join(str(value).split())[:40]
    return repr(text) if set(text) & set(",;:") else text


def _means(split: Split) -> str:
    """Give the mean output at each value of a column, or the range of the means if many."""
    if len(split.means) > _MOST_MEANS:
        low, high = min(split.means.values()), max(split.means.values())
        return f"ranges from {low:.4g} to {high:.4g} over its {len(split.means):,} values"
    means = [
        f"{mean:.4g} for {split.column}={_label(value)}" for value, mean in split.means.items()
    ]
    return f"is {'; '.join(means)}"


def _about_split(split: Split, roles: TableWithRoles) -> str:
    variance = "the variance within scenarios" if roles.spec.by else "the variance"
    chance = "" if split.is_significant else ", perhaps by chance"
    mean = "Over all scenarios, the mean output" if roles.spec.by else "The mean output"
    if roles.spec.warmup or roles.spec.warmup_time:
        mean = f"Before the warm-up is cut, {mean[0].lower()}{mean[1:]}"
    return (
        f"Pooled over {split.column!r}, which explains {split.share:.0%} of {variance}{chance}. "
        f"{mean} {_means(split)}."
    )


def _matters(split: Split, found: Survey, roles: TableWithRoles) -> bool:
    """Say whether the user may have meant to keep a column's values apart.

    Runs, steps and customers differ from each other, and outputs go with other outputs. An answer
    is meant to pool over all of those.
    """
    column = roles.columns[split.column]
    if roles.format and roles.format.row_filter and split.column == roles.format.row_filter[0]:
        return split.is_significant  # it tells those who were served from those who were not
    is_meant_to_be_pooled = (
        column.is_named_run
        or column.is_named_clock
        or column.is_named_entity
        or roles.is_explained_by_format(column)
        or roles.counts_rows_within_runs(column)
    )
    if split.is_setting or is_meant_to_be_pooled:
        return split.is_setting
    if found.signs:  # the user must decide on the columns' roles, and these means will help
        return column.is_text or column.has_similar_counts
    # In a plain table, a column of two values is usually an outcome, such as "congested".
    return split.is_significant and column.has_similar_counts and len(column.values) > 2


def _about_format(roles: TableWithRoles) -> list[str]:
    """Name the table's format, if it is known."""
    known = roles.format
    return [f"This is {known.name}, in which a row is {known.row}."] if known else []


def _about_clock(roles: TableWithRoles) -> list[str]:
    """Say if customers are chosen by some other time than that of their arrival."""
    known, spec = roles.format, roles.spec
    if known is None or known.in_time_order or spec.end_time is None or spec.time == known.clock:
        return []
    return [
        f"Rows are chosen by {spec.time!r}, so the slowest of the customers who came before the "
        f"end are left out. To choose by arrival, give {write_options(time=known.clock)}."
    ]


def statements(found: Survey, roles: TableWithRoles) -> list[str]:
    """Return the facts for the foot of a report: the table's format, and what the answer pools."""
    about_splits = [_about_split(x, roles) for x in found.splits if _matters(x, found, roles)]
    if Sign.FORMAT in found.signs:  # the warning names the format
        return about_splits
    return _about_format(roles) + _about_clock(roles) + about_splits


def _about_sign(sign: Sign, names: list[Name], roles: TableWithRoles) -> str:
    columns = _listed(names)
    match sign:
        case Sign.FORMAT:
            text = f"{_about_format(roles)[0]} Your options give no role to {columns}."
            if roles.format and roles.row_filter:
                name, value = roles.row_filter
                text += f" The rows in which {name!r} is not {value} are {roles.format.other_rows}."
            return text
        case Sign.POOLED:
            return f"The output differs by {columns}, but this answer pools all those rows."
        case Sign.GROUPS:
            return f"The rows come in groups, by {columns}, which this answer ignores."
        case Sign.RESTARTS:
            return f"Column {names[0]!r} climbs and then starts again, as in stacked runs."
        case Sign.LOG:
            return (
                f"The rows may log a state at the times in {_listed(names, 'or')}, and an average "
                "by row ignores how long each value held."
            )
        case Sign.OUT_OF_ORDER:
            return (
                f"The rows are not in the order of {_listed(names, 'or')}, which the warm-up needs."
            )
        case Sign.DIFFERENT_QUANTITIES:
            return (
                f"Every row has the same {names[0]!r}, and is named differently by "
                f"{_listed(names[1:])}. Different quantities from one run have no mean, so do not "
                "use this interval. Make several runs, and take one quantity at a time."
            )
        case Sign.PAIRS:
            alike = "in the same place" if names == [None] else f"with the same {columns}"
            if roles.spec.rows_are_runs:  # the user's table has no column that labels the runs
                alike = "in the same row"
            return (
                f"Runs {alike} are high and low together across the scenarios. If they shared "
                f"their random numbers, {write_options(paired=True)} gives narrower differences."
            )


def evidence(found: Survey, roles: TableWithRoles) -> str:
    """Say each sign in a sentence. A column that one sentence has named is not named again."""
    sentences, named = [], set[Name]()
    for sign, names in found.signs.items():
        if sign in (Sign.POOLED, Sign.GROUPS):
            names = [name for name in names if name not in named]
        if names:
            sentences.append(_about_sign(sign, names, roles))
            named.update(names)
    return " ".join(sentences)


def reason_for(advice: Advice, roles: TableWithRoles) -> str:
    """Say what some advice rests on, beyond the signs that led to it."""
    if advice.spec.time_weighted and not (roles.spec.time_weighted or roles.format):
        return " The output only ever moves by one, as a count does that lasts until the next row."
    if advice.spec.restarts is not None or advice.spec.run in (None, roles.spec.run):
        return ""
    if roles.format or roles.columns[advice.spec.run].is_named_run:
        return ""
    return (
        f" Column {advice.spec.run!r} counts up, and a clock starts again with each of its values."
    )


def _describe(column: Column, roles: TableWithRoles) -> str:
    if column.repeats:
        examples = ", ".join(map(_label, column.values[:3]))
        more = ", ..." if len(column.values) > 3 else ""
        facts = [f"{len(column.values):,} values ({examples}{more})"]
    elif len(column.cells) and column.cells.iloc[:1000].astype(str).nunique() == 1:
        return f"always {_label(column.cells.iloc[0])}"
    else:
        facts = ["mostly different values"]
    if not column.is_text and never_falls(column, roles.runs):
        facts.append("never falls")
    elif climbs_and_restarts(column, roles.scenarios):
        facts.append("climbs and starts again")
    elif column in roles.labels:
        facts.append("arranged in a regular pattern, like a label")
    return "; ".join(facts)


def question_about_files(spec: TableSpec) -> str:
    """Ask what the stacked files are, which only the user can know."""
    return (
        "The rows of different files are pooled. Is each file a run? Then give "
        f"{write_options(run=spec.file_column)}. Is each file a scenario? Then give "
        f"{write_options(by=spec.file_column)}."
    )


def question(found: Survey, roles: TableWithRoles) -> str:
    """Describe the unused columns, and ask what they are for."""
    spec = roles.spec
    if found.signs.keys() <= {Sign.DIFFERENT_QUANTITIES, Sign.PAIRS}:
        return ""  # the evidence has said what to do
    columns = sorted(roles.unused, key=lambda column: column not in roles.labels)[:_MOST_COLUMNS]
    lines = ["The table does not show what its other columns are for:"]
    lines += [f"  {column.name!r}: {_describe(column, roles)}" for column in columns]
    if spec.run is None:
        lines.append(f"What is a run? If a column labels the runs: {write_options(run='COLUMN')}")
        restarting = [
            column.name for column in columns if climbs_and_restarts(column, roles.scenarios)
        ]
        is_in_order = roles.format is None or roles.format.in_time_order
        if restarting and is_in_order and not any(column.is_named_run for column in columns):
            restarts = write_options(restarts=restarting[0])
            lines.append(f"If a run starts each time that a column falls: {restarts}")
    by = write_options(by="COLUMN")
    lines.append(
        "Does a column name a setting that you varied, or say which quantity a row holds? "
        f"For each such column: {by}"
    )
    if not spec.time_weighted:
        weighted = write_options(time="COLUMN", time_weighted=True)
        plain = write_options(time="COLUMN")
        lines.append(f"Does a value last until the next row? If it does: {weighted}")
        if Sign.LOG in found.signs:
            lines.append(f"If it does not, say only which is the clock: {plain}")
    return "\n".join(lines)
