"""The sentences and tables of a study's report, which the text and the HTML share."""

from collections.abc import Sequence
from typing import Any

from ...._notices import first_few
from ...._options import as_typed, for_reader
from ...._printing import format_level
from ....inference._interval import Interval
from ...column._analyze import independent_in_a_column
from .._spec import TableSpec
from .._study import MeasureResult, RunsNeeded, ScenarioEstimate, Study
from ._blocks import Column, Grid, Page, rounded
from ._rows import total_of

_MOST_SCENARIOS_IN_FULL = 10

RowKey = tuple[MeasureResult, Any]  # a measure and a scenario's key, which make one row of a table


def _scenarios(measures: list[MeasureResult]) -> list[ScenarioEstimate]:
    return [scenario for measure in measures for scenario in measure.scenarios.values()]


def what_was_estimated(study: Study) -> str:
    """Name the statistic and the output, as in "mean of wait"."""
    if study.single_column:
        return study.single_column.label
    measures = study.measures
    spec, statistic = measures[0].spec, measures[0].question.statistic
    output = spec.column if len(measures) == 1 else "each measure"
    by_time = spec.time_weighted and not spec.has_one_value_a_run
    if spec.gaps:
        output = f"the gaps in {output}"
    if spec.equals is not None:
        text = f"chance that {output} is {' or '.join(map(repr, spec.equals))}"
    elif statistic.name == "probability":
        text = f"share of {output} above {as_typed(statistic.parameter)}"
    elif statistic.name == "mean" and by_time:
        text = f"time average of {output}"
    else:
        text = f"{statistic.label} of {output}"
    if by_time:
        return f"{text}, over all the time that is kept"
    if any(x.diagnostics.n > len(x.run_means) > 0 for x in _scenarios(measures)):
        per_row = " per row" if statistic.name == "mean" else ""
        return f"{text}{per_row}, over the rows of all runs"
    return text


def what_is_independent(study: Study) -> str:
    """Say what the intervals take to be independent."""
    measures = study.measures
    spec, scenarios = measures[0].spec, _scenarios(measures)
    if spec.rows_are_runs:
        text = "the rows, each of which is a run"
    elif spec.columns_are_runs:
        text = "the columns, each of which is a run"
    elif spec.restarts is not None:
        text = f"whole runs, of which one starts each time that {spec.restarts!r} falls"
    elif spec.run is not None:
        text = f"whole runs, as {spec.run!r} labels them"
    elif spec.time_weighted:
        text = "long stretches of time, in one run"
    else:
        kinds = [independent_in_a_column(scenario.interval.method) for scenario in scenarios]
        text = "; or, in some cases, ".join(dict.fromkeys(kinds))
    if len(measures[0].scenarios) == 1:
        return text
    if spec.paired:
        condition = "have the same label"
        if spec.rows_are_runs or spec.columns_are_runs:
            condition = f"are in the same {'row' if spec.rows_are_runs else 'column'}"
        return f"{text}. Runs of different scenarios are paired if they {condition}"
    return f"{text}. Different scenarios are taken as independent too"


def _label_columns(row_keys: list[RowKey], *, has_measures: bool) -> list[Column]:
    columns = []
    if has_measures:
        columns.append(Column("measure", [str(measure.spec.column) for measure, _ in row_keys]))
    for name in row_keys[0][0].spec.by:
        cells = [str(measure.spec.labels_of(key)[name]) for measure, key in row_keys]
        columns.append(Column(str(name), cells))
    return columns


def _interval_columns(heading: str, intervals: list[Interval]) -> list[Column]:
    return [
        Column(heading, [rounded(x.estimate, x.width) for x in intervals], is_numeric=True),
        Column("low", [rounded(x.low, x.width, is_limit=True) for x in intervals], is_numeric=True),
        Column(
            "high", [rounded(x.high, x.width, is_limit=True) for x in intervals], is_numeric=True
        ),
    ]


def _count_column(heading: str, counts: Sequence[int | None]) -> Column:
    return Column(heading, ["?" if n is None else f"{n:,}" for n in counts], is_numeric=True)


def _needs_column(needs: list[RunsNeeded | None]) -> Column:
    return _count_column("needed", [total_of(need) for need in needs])


def _is_a_sweep(measures: list[MeasureResult]) -> bool:
    """Say whether there are so many scenarios that the report should give each only one line."""
    return len(measures[0].scenarios) > _MOST_SCENARIOS_IN_FULL


def _ranks(measure: MeasureResult) -> list[str]:
    """Say of each scenario whether it could be the lowest, the highest, either or neither."""
    if measure.comparison is None or measure.has_copies:
        return ["?"] * len(measure.scenarios)
    lowest, highest = (set(measure.comparison.could_be_best(best)) for best in ("min", "max"))
    words = {(True, True): "either", (True, False): "lowest", (False, True): "highest"}
    return [words.get((key in lowest, key in highest), "") for key in measure.scenarios]


def _estimates(measures: list[MeasureResult]) -> Grid:
    """Give each scenario's interval, and what it was made from."""
    row_keys = [(measure, key) for measure in measures for key in measure.scenarios]
    scenarios, spec = _scenarios(measures), measures[0].spec
    results = _interval_columns("estimate", [x.interval for x in scenarios])
    if any(x.diagnostics.n != len(x.run_means) for x in scenarios):
        results.append(_count_column("rows", [x.diagnostics.n for x in scenarios]))
    if spec.run is not None:
        results.append(_count_column("runs", [len(x.run_means) for x in scenarios]))
    if measures[0].runs_needed:
        results.append(_needs_column([measure.runs_needed[key] for measure, key in row_keys]))
    results.append(Column("method", [x.interval.method for x in scenarios]))
    if _is_a_sweep(measures) and any(x.comparison and not x.has_copies for x in measures):
        results.append(Column("could be", [x for measure in measures for x in _ranks(measure)]))
    return Grid(_label_columns(row_keys, has_measures=len(measures) > 1), results)


def _name(measures: list[MeasureResult], measure: MeasureResult, key: Any) -> str:
    """Name a row of the table, for a sentence. The only row has no name."""
    names = [str(measure.spec.column)] if len(measures) > 1 else []
    if measure.spec.by:
        names.append(measure.spec.scenario_name(key))
    return ", ".join(names)


def _about_cuts(measures: list[MeasureResult]) -> list[str]:
    """Say what was cut as a warm-up: once if it is the same for all."""
    cuts = {}
    for measure in measures:
        spec = measure.spec
        for key, scenario in measure.scenarios.items():
            name = _name(measures, measure, key)
            if spec.warmup and spec.run is not None:
                cuts[name] = f"the first {spec.warmup:,} row(s) of each run"
            elif scenario.warmup_end and spec.time is not None:
                cuts[name] = f"all before time {scenario.warmup_end:g}"
            elif scenario.diagnostics.warmup:
                cuts[name] = f"{scenario.diagnostics.warmup:,} rows"
    if not cuts:
        return []
    if len(cuts) == len(_scenarios(measures)) and len(set(cuts.values())) == 1:
        spec, cut = measures[0].spec, next(iter(cuts.values()))
        if spec.run is not None and not spec.warmup:
            cut += ", in every run"
        elif spec.by:
            cut += ", in each scenario"
        return [f"Cut as warm-up: {cut}."]
    return [f"Cut as warm-up: {first_few([f'{cut} for {name}' for name, cut in cuts.items()])}."]


def _about_run_means(measures: list[MeasureResult]) -> list[str]:
    """Give the mean of the runs' own means, where it differs from the estimate."""
    if measures[0].question.statistic.name != "mean":
        return []
    differing = []
    for measure in measures:
        for key, scenario in measure.scenarios.items():
            interval, name = scenario.interval, _name(measures, measure, key)
            if scenario.mean_of_run_means is None:
                continue
            mean_of_means = rounded(scenario.mean_of_run_means, interval.width)
            if mean_of_means != rounded(interval.estimate, interval.width):
                differing.append(f"{mean_of_means} for {name}" if name else mean_of_means)
    return [f"A mean of the runs' means gives {first_few(differing)}."] if differing else []


def _about_methods(measures: list[MeasureResult]) -> list[str]:
    """Give the reason for each method once."""
    lines = []
    for scenario in _scenarios(measures):
        method, reason = scenario.interval.method, scenario.reason
        lines.append(f"Why {method}: {reason} See chapter {scenario.chapter}.")
    return list(dict.fromkeys(lines))


def _rankings(measures: list[MeasureResult]) -> list[str]:
    """Say which scenarios could be the best, or explain the column of a sweep that says so."""
    lines = []
    for measure in measures:
        comparison = measure.comparison
        of_measure = f" in {measure.spec.column}" if len(measures) > 1 else ""
        if comparison is None:
            continue
        if measure.has_copies:
            lines.append(f"No scenario is named as the best{of_measure}, because runs are copies.")
        elif _is_a_sweep(measures):
            lines.append(
                'The column "could be" says "lowest" if no other scenario is clearly lower, '
                '"highest" if no other is clearly higher, and "either" if both hold (chapter 7).'
            )
        else:
            for best, word in ("min", "lowest"), ("max", "highest"):
                keys = comparison.could_be_best(best)
                names = "; ".join(measure.spec.scenario_name(key) for key in keys)
                if len(keys) == len(measure.scenarios):
                    names = "any of them"
                lines.append(f"Could be the {word}{of_measure}: {names}")
    return list(dict.fromkeys(lines))


def _differences(measures: list[MeasureResult]) -> Page:
    """Give the differences, and the scenarios that could be the best."""
    row_keys: list[RowKey] = []
    differences: list[Interval] = []
    heading = ""
    for measure in measures:
        comparison = measure.comparison
        if comparison is None:
            continue
        row_keys += [(measure, key) for key in comparison.differences]
        differences += comparison.differences.values()
        heading = f"Differences from {measure.spec.scenario_name(comparison.baseline)}"
        if len(comparison.differences) > 1:
            heading += ", all holding at once"
        if len(comparison.differences) > 1 and len(measures) > 1:
            heading += " for any one measure"
    if not row_keys:
        return []
    if _is_a_sweep(measures) and measures[0].question.baseline is None:
        where = for_reader(
            of_the_command="name a --baseline, or write them all with --json or --csv",
            in_python="name a baseline, or call .to_frame()",
        )
        return [" ".join([*_rankings(measures), f"To see the differences, {where}."])]

    results = _interval_columns("difference", differences)
    if measures[0].runs_needed:
        results.append(
            _needs_column([measure.difference_runs_needed[key] for measure, key in row_keys])
        )
    results.append(Column("method", [x.method for x in differences]))
    grid = Grid(_label_columns(row_keys, has_measures=len(measures) > 1), results)
    return [f"{heading} (chapter 7):", grid, "\n".join(_rankings(measures))]


def _about_needs(measures: list[MeasureResult]) -> str:
    """Explain the column of runs needed."""
    margin = measures[0].question.margin
    if margin is None:
        return ""
    of_what = " of that row's own estimate" if margin.is_relative else ""
    text = f"Needed: the total number of runs for {margin}{of_what}, counting those made."
    raised = []
    for measure in measures:
        for kind, needs in (
            ("", measure.runs_needed),
            ("the difference of ", measure.difference_runs_needed),
        ):
            for key, need in needs.items():
                if need and need.for_skewness > need.for_margin:
                    raised.append(kind + _name(measures, measure, key))
    if any(measure.difference_runs_needed for measure in measures):
        text += " A difference needs that many runs of each of its two scenarios."
    if raised:
        rows = f" for {first_few(raised)}," if any(raised) else ""
        text += (
            f" The number is raised{rows} because the output may be skewed. With skewed output, "
            "an interval from too few runs misses the true value too often, however narrow it is."
        )
    return text + " Each number is a forecast, so ask again once the runs are made."


def _about_time(spec: TableSpec) -> list[str]:
    """Say from when to when a log is averaged, or after when rows are left out."""
    if not spec.time_weighted:
        return [] if spec.end_time is None else [f"Left out: all after time {spec.end_time:g}."]
    start = "its first row"
    if spec.start_time is not None:
        start = f"time {spec.start_time:g}, in state {spec.initial:g},"
    end = "its last row" if spec.end_time is None else f"time {spec.end_time:g}"
    return [f"A run lasts from {start} until {end}, and each value holds until the next row."]


def page_of(study: Study) -> Page:
    """Return a whole report."""
    statements = study.texts(study.statements)
    warnings = "\n".join(f"Warning: {x}" for x in study.texts(study.role_warnings + study.warnings))
    if study.single_column:
        return ["\n".join([str(study.single_column), *statements]), warnings]

    measures = study.measures
    level = format_level(measures[0].question.level)
    intervals = f"{level} intervals" if _scenarios(measures)[1:] else f"a {level} interval"
    notes = study.texts(study.notes) + _about_cuts(measures)
    notes += _about_time(measures[0].spec) + _about_run_means(measures)
    if len(measures) > 1:
        notes.append(f"The {level} applies to each measure separately, and not to all at once.")
    return [
        f"The {what_was_estimated(study)}, with {intervals}:",
        _estimates(measures),
        "\n".join(notes + _about_methods(measures)),
        *_differences(measures),
        _about_needs(measures),
        "\n".join([f"Taken as independent: {what_is_independent(study)}.", *statements]),
        warnings,
    ]
