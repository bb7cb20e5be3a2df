"""A study as a table for a spreadsheet, with a row for each measure and scenario."""

import csv
import io
from typing import Any

from ...._printing import escape_formula
from .._study import MeasureResult, Study
from ._page import what_was_estimated
from ._rows import result_row

_RESULT_COLUMNS = (
    *("estimate", "low", "high", "runs_needed"),
    *("difference", "difference_low", "difference_high", "difference_runs_needed"),
    *("runs", "rows", "confidence_level", "method", "statistic", "warnings"),
)


def is_our_heading(line: str) -> bool:
    """Say whether a line is the heading that `as_csv` writes, or that an earlier release wrote."""
    end = ",confidence_level,method,statistic"
    return line.startswith("measure,") and line.endswith((end, f"{end},warnings"))


def _row(study: Study, measure: MeasureResult, key: Any) -> dict[str, Any]:
    own_study = study.of_one(measure)
    row: dict[str, Any] = {"measure": measure.spec.column}
    for name, label in measure.spec.labels_of(key).items():
        is_one_of_our_names = name in ("measure", *_RESULT_COLUMNS)
        row[f"by {name}" if is_one_of_our_names else name] = label
    row |= result_row(measure, key)
    row["confidence_level"] = measure.question.level
    row["statistic"] = what_was_estimated(own_study)

    concerned = (None, measure.spec.scenario_name(key))
    notices = own_study.role_warnings + own_study.warnings
    texts = dict.fromkeys(str(notice) for notice in notices if notice.scenario in concerned)
    row["warnings"] = " ".join(" | ".join(texts).split())  # on one line
    return row


def as_csv(study: Study) -> bytes:
    """Return the table with all its digits, and with the warnings that concern each row."""
    rows = [_row(study, measure, key) for measure in study.measures for key in measure.scenarios]
    used = dict.fromkeys(name for row in rows for name in row)
    heading = [name for name in used if name not in _RESULT_COLUMNS]
    heading += [name for name in _RESULT_COLUMNS if name in used]
    writer = csv.writer(text := io.StringIO())
    writer.writerow(map(escape_formula, heading))
    for row in rows:
        writer.writerow(escape_formula(row.get(name)) for name in heading)
    # Excel reads letters beyond ASCII correctly only if the file has a byte-order mark.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")
