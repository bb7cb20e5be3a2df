"""The picture that goes with the measure of a whole table."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure, SubFigure

from ..inference._interval import Interval
from ..studies.table._spec import TableSpec
from ..studies.table._study import MeasureResult, ScenarioEstimate, Study
from ..studies.table.report._page import what_was_estimated

_MOST_CURVES = 7  # as many as there are colours
_MOST_IN_LEGEND = 3  # more names would hide the curves. The lower panel has the same colours
_MOST_ROWS = 40
_MOST_TICKS = 500  # one for each run
_MOST_X_TICKS = 4  # so that long numbers do not collide
_LONGEST_NAME = 30


def _name(spec: TableSpec, key: Any) -> str:
    """Name a scenario, by the two ends of its name if that is long."""
    text, half = " ".join(spec.scenario_name(key).split()), _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME else f"{text[:half]}…{text[-half:]}"


def _bar(ax: Any, row: int, interval: Interval) -> None:
    """Draw an interval. An arrow at the estimate stands for a side with no bound."""
    color = f"C{row}" if row < _MOST_CURVES else "0.6"
    ends = [x if np.isfinite(x) else interval.estimate for x in interval]
    ax.plot(ends, [row, row], color=color, lw=2.5)
    marker = ">" if np.isinf(interval.high) else "<" if np.isinf(interval.low) else "o"
    ax.plot(interval.estimate, row, marker, color=color, ms=7)


def _welch(ax: Any, measure: MeasureResult, name: str) -> None:
    spec, scenarios = measure.spec, list(measure.scenarios.values())
    curves = {}
    for i, (key, scenario) in enumerate(list(measure.scenarios.items())[:_MOST_CURVES]):
        curve = ax.stairs(
            scenario.welch_averages.average(),
            scenario.welch_averages.edges,
            baseline=None,
            color=f"C{i}",
        )
        if 1 < len(scenarios) <= _MOST_IN_LEGEND:
            curves[curve] = _name(spec, key)
    if cuts := [scenario.warmup_end for scenario in scenarios if scenario.warmup_end]:
        start = min(scenario.welch_averages.edges[0] for scenario in scenarios)
        ax.axvspan(start, max(start, *cuts), color="0.88", zorder=0, label="warm-up, cut")
    if ends := [
        scenario.suggested_warmup for scenario in scenarios if scenario.suggested_warmup is not None
    ]:
        ax.axvline(max(ends), color="0.3", linestyle=":", label="suggested cut")
    marks, mark_names = ax.get_legend_handles_labels()
    if curves or marks:
        legend = ax.legend([*curves, *marks], [*curves.values(), *mark_names])
        for text in legend.get_texts():
            text.set_parse_math(False)  # a scenario's name may have dollar signs
    title = "The average across runs (Welch's plot)" if spec.run else "Local averages"
    if len(scenarios) > _MOST_CURVES:
        title += f", first {_MOST_CURVES} scenarios"
    ax.set_title(title)
    by_count = "row of the run" if spec.run else "row"
    ax.set_xlabel(by_count if spec.time is None else str(spec.time), parse_math=False)
    ax.set_ylabel(name, parse_math=False)


def _shown(measure: MeasureResult) -> dict[Any, ScenarioEstimate]:
    return dict(list(measure.scenarios.items())[:_MOST_ROWS])


def _heights(measure: MeasureResult) -> list[float]:
    """Return the inches for each row of panels. Runs of one value have no course over time."""
    shown = _shown(measure)
    for_intervals = 1.2 + 0.3 * len(shown)
    if any(scenario.welch_averages.weights.any(axis=0).sum() > 1 for scenario in shown.values()):
        return [2.8, for_intervals]
    return [for_intervals]


def _intervals(ax: Any, measure: MeasureResult, label: str) -> None:
    shown, spec = _shown(measure), measure.spec
    has_ticks = measure.question.statistic.name == "mean" and spec.run is not None
    for row, scenario in enumerate(shown.values()):
        if has_ticks:
            means = [mean for mean in scenario.run_means.values() if mean is not None][:_MOST_TICKS]
            ax.plot(means, [row + 0.25] * len(means), "|", color="0.5", ms=5)
        _bar(ax, row, scenario.interval)
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.set_yticks(range(len(shown)), [_name(spec, key) for key in shown], parse_math=False)
    ax.locator_params(axis="x", nbins=_MOST_X_TICKS)
    heading = "Intervals, with a tick for each run" if has_ticks else "Intervals"
    if len(measure.scenarios) > _MOST_ROWS:
        heading += f" (first {_MOST_ROWS})"
    ax.set_title(heading)
    ax.set_xlabel(label.partition(", over")[0], parse_math=False)


def _differences(ax: Any, measure: MeasureResult) -> None:
    shown, comparison = _shown(measure), measure.comparison
    assert comparison is not None
    for row, key in enumerate(shown):
        if key in comparison.differences:
            _bar(ax, row, comparison.differences[key])
    ax.set(ylim=(len(shown) - 0.4, -0.6), yticks=[])
    ax.axvline(0, color="0.3", lw=1)
    ax.set_title("Simultaneous differences" if len(shown) > 2 else "Difference")
    ax.locator_params(axis="x", nbins=_MOST_X_TICKS)
    baseline = _name(measure.spec, comparison.baseline)
    ax.set_xlabel(f"change from\n{baseline}", parse_math=False)


def _draw(figure: Figure | SubFigure, study: Study, name: str) -> None:
    """Draw a study of one measure."""
    (measure,) = study.measures
    heights = _heights(measure)
    bottom = ["each", "difference"] if measure.comparison else ["each"]
    layout: Any = [["welch"] * len(bottom), bottom] if len(heights) == 2 else [bottom]
    axes = figure.subplot_mosaic(layout, height_ratios=heights)
    if "welch" in axes:
        _welch(axes["welch"], measure, name)
    _intervals(axes["each"], measure, what_was_estimated(study))
    if "difference" in axes:
        _differences(axes["difference"], measure)


def study_plot(study: Study, name: str) -> Figure:
    """Draw each scenario's course over time, its interval, and its difference from the baseline.

    `name` labels the output of a single measure. Several measures are drawn one below another,
    under their own names.
    """
    heights = [sum(_heights(measure)) for measure in study.measures]
    figure = plt.figure(figsize=(7.5, sum(heights)), layout="constrained")
    if len(study.measures) == 1:
        _draw(figure, study, name)
        return figure
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False).ravel()
    for part, measure in zip(parts, study.measures, strict=True):
        _draw(part, study.of_one(measure), measure.name)
    return figure
