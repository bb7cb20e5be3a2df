"""``simboot analyze``: from files to a table of intervals.

`run` turns the arguments into a `Request`, reads the files, calls the pipeline in
``studies/table``, and writes the result.
"""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from ..._errors import Notice, capture_warnings
from ...studies._wrapping import wrapped
from ...studies.table._pipeline import run_pipeline
from ...studies.table._study import Study
from ...studies.table.report._text import as_text, warning_as_text
from ._advice import advise_a_command
from ._outputs import check_outputs, write_outputs
from ._request import Request
from ._source import Source
from ._table import table_for
from ._wide import WRONG_LAYOUT


def _print_at_once(notice: Notice) -> None:
    print(f"{warning_as_text(notice)}\n")


def _without_repeats(notes: list[str]) -> list[str]:
    """Leave out each note that a later note contains."""
    return [note for i, note in enumerate(notes) if not any(note in x for x in notes[i + 1 :])]


def _study_for(request: Request, source: Source) -> Study:
    """Read the files, and analyse them as the request says."""
    question = request.question()  # a bad option should not have to wait for a large file
    with capture_warnings() as reading_warnings:
        cells = source.read(request)
        with source.named_in_errors():
            table = table_for(request, cells, has_file_column=source.is_stacked)

    # A doubt about the layout opens the report, because it puts everything below it in doubt.
    layout_warnings = [notice for notice in table.warnings if notice.kind == WRONG_LAYOUT]
    other_warnings = [notice for notice in table.warnings if notice.kind != WRONG_LAYOUT]
    for notice in layout_warnings:
        _print_at_once(notice)

    with source.named_in_errors():
        study = run_pipeline(
            table.rows,
            table.columns,
            table.spec,
            replace(question, baseline=table.baseline),
            adviser=partial(advise_a_command, request, cells, table),
            show_role_warning=_print_at_once,
        )

    notes = _without_repeats([*cells.notes, *(notice.text for notice in reading_warnings)])
    all_notes = [Notice(text) for text in notes + table.notes] + study.notes
    first_scenario = next(iter(study.measures[0].scenarios.values()))
    return replace(
        study,
        notes=[replace(x, text=source.add_file_names(x.text)) for x in all_notes],
        role_warnings=layout_warnings + study.role_warnings,
        warnings=[
            replace(x, text=source.add_file_names(x.text)) for x in other_warnings + study.warnings
        ],
        single_column=first_scenario.column_analysis if request.is_for_one_column else None,
    )


def _title(request: Request, source: Source, study: Study) -> str:
    if request.wide:
        return f"{source}, with a column for each scenario"
    if request.column_per_run:
        return f"{source}, with a column for each run"
    gaps = "gaps in " if request.gaps else ""
    noun = "columns" if len(study.measures) > 1 else "column"
    return f"{source}, {gaps}{noun} {', '.join(repr(x.name) for x in study.measures)}"


def run(args: Namespace) -> int:
    """Print the analysis, and write any files that were asked for."""
    request = Request.from_arguments(args)
    source = Source.of(request.files)
    check_outputs(request, source)
    study = _study_for(request, source)

    print(wrapped("\n".join([_title(request, source, study), *study.texts(study.notes)])))
    print(f"\n{as_text(replace(study, notes=[], role_warnings=[]))}")  # those are printed already
    if replaced := write_outputs(request, source, study):
        print(f"\nReplaced the earlier {', '.join(map(str, replaced))}.")
    return 0
