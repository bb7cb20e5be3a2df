"""Runs, logs and scenarios: each cut, count and limit, worked out again with pandas and SciPy."""

import numpy as np
import pandas as pd
import pytest
from helpers import heard
from scipy import stats

import simboot as sb
from simboot.studies.column._statistic import Statistic
from simboot.studies.table._results import study_behind
from simboot.studies.table._runs import split_into_scenarios
from simboot.studies.table._spec import TableSpec
from simboot.studies.table._study import WelchAverages
from simboot.studies.table.estimate import _cuts, _from_log, _pooling, _welch

pytestmark = [
    pytest.mark.filterwarnings("ignore::simboot.SimbootWarning"),
    pytest.mark.usefixtures("seeded"),
]
NOISE = np.random.default_rng(0).normal(size=4000)


def stacked(seed, runs=12, rows=(20, 40), unit=1.0):
    rng = np.random.default_rng(seed)
    run = np.repeat(range(runs), rng.integers(*rows, runs))
    gaps = pd.Series(rng.exponential(unit, len(run)))
    return pd.DataFrame(
        {"r": run, "t": 3 * unit + gaps.groupby(run).cumsum(), "x": rng.normal(5, 1, len(run))}
    )


def only(result):
    return study_behind(result).measures[0].scenarios[None]


def said(result):
    return "\n".join(result.warnings)


def jackknifed(terms, weights, run):
    without = np.array([np.average(terms[run != r], weights=weights[run != r]) for r in set(run)])
    return np.average(terms, weights=weights) + (len(without) - 1) * (without.mean() - without)


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("p", [0.001, 0.3, 0.999])
def test_woodruffs_limits(timed, p):
    table = stacked(1)
    x, run = table.x.to_numpy(), table.r.to_numpy()
    weights = (
        table.groupby("r").t.diff().shift(-1).fillna(0) if timed else table.t * 0 + 1
    ).to_numpy()

    def quantile(level):
        if not 0 <= level <= 1:
            return np.sign(level) * np.inf
        how = {"weights": weights, "method": "inverted_cdf"} if timed else {}
        return float(np.quantile(x, level, **how))

    shares = jackknifed(x <= quantile(p), weights, run)
    shares = shares if np.ptp(shares) else jackknifed(x < quantile(p), weights, run)
    half = stats.t.ppf(0.95, 11) * stats.sem(shares)
    result = sb.analyze_table(
        table, "x", run="r", time="t", time_weighted=timed, quantile=p, confidence_level=0.9
    )
    found = result.intervals[None]
    assert [found.estimate, *found] == pytest.approx([quantile(p + k * half) for k in (0, -1, 1)])
    assert ("to bound it" in said(result)) == (p != 0.3) and only(result).chapter == 6
    slope = found.width / (2 * half) if p == 0.3 else 0
    assert only(result).independent_values == pytest.approx(
        found.estimate - slope * (shares - shares.mean())
    )


@pytest.mark.parametrize(("ties", "flat"), [(1, False), (2, False), (3, True)])
def test_a_quantile_is_tied_if_its_values_fill_a_quarter_of_its_interval(ties, flat):
    order = np.arange(99).reshape(11, 9).T.ravel()  # so the runs' shares differ by a row at most
    x = np.where((order >= 49) & (order < 49 + ties), 49, order) * 1.0
    pooled = _pooling.pool(
        x, np.ones(99), np.arange(0, 99, 11), Statistic("quantile", 0.5), 0.99, False
    )
    assert (np.ptp(pooled.pseudo_values) == 0) == flat


def test_a_quantile_on_which_most_values_tie_has_no_width():
    table = stacked(2).assign(x=lambda t: t.x.round())
    result = sb.analyze_table(table, "x", run="r", quantile=0.5)
    assert list(result.intervals[None]) == [5, 5] and "Many values tie" in said(result)
    assert "Many values tie" not in said(sb.analyze_table(stacked(2), "x", run="r", quantile=0.5))


@pytest.mark.parametrize(("threshold", "count"), [(-9, 12), (99, 0)])
def test_a_sure_event_is_judged_by_the_number_of_runs(threshold, count):
    found = sb.analyze_table(stacked(3), "x", run="r", threshold=threshold).intervals[None]
    assert list(found) == pytest.approx(stats.binomtest(count, 12).proportion_ci(method="wilson"))
    log = sb.analyze_table(stacked(3, 1), "x", time="t", time_weighted=True, threshold=threshold)
    assert list(log.intervals[None]) == pytest.approx(
        stats.binomtest(count * 8 // 12, 8).proportion_ci(method="wilson")
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("runs", "seen", "warned"), [(20, 10, False), (20, 9, True), (5, 5, False), (5, 4, True)]
)
def test_ten_runs_must_reach_the_rarer_side(sign, runs, seen, warned):
    x = np.full((runs, 5), -1)
    x[:seen, 1], x[:, 0] = 1, 1  # the first rows are cut
    table = {"r": np.repeat(range(runs), 5), "x": sign * x.ravel()}
    result = sb.analyze_table(table, "x", run="r", warmup=1, threshold=min(-sign, 0))
    assert (
        (f"only {seen} run(s) have a value" in said(result)) == ("rarer" in said(result)) == warned
    )


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (9, "With only 9 runs"),
        (10, "values look skewed"),
        (19, "values look skewed"),
        (20, "values look skewed"),
    ],
)
def test_a_row_for_each_run_is_independent_in_any_order(runs, words):
    x = np.sort(np.exp(2 * NOISE[:runs]))
    result = sb.analyze_table({"r": range(runs), "x": x}, "x", run="r", method="t")
    assert len(result.warnings) == 1 and words in said(result) and only(result).chapter == 2
    assert list(result.intervals[None]) == pytest.approx(
        stats.ttest_1samp(x, 0).confidence_interval()
    )
    found = only(result).diagnostics
    assert (found.correlated, found.stationary, found.effective_n, found.warmup) == (0, 1, runs, 0)
    rare = sb.analyze_table({"r": range(runs), "x": x}, "x", run="r", threshold=x[-2])
    assert ("only 1 value(s)" in said(rare)) == (runs >= 20)
    assert (
        only(rare).reason.startswith("The runs are") and only(result).reason == "You asked for t."
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "block"}, "'block' cannot give a mean from runs"),
        ({"method": "bca", "quantile": 0.5}, "'bca' cannot give a quantile from runs"),
        ({"warmup": 3}, "Only one run is left"),
        (
            {"run": None, "time": "u", "time_weighted": True, "method": "t"},
            "'t' cannot give a mean from one run",
        ),
        ({"run": "u", "time": "t", "time_weighted": True}, "Each run has one row"),
        ({"time": "t", "end_time": 1, "warmup_time": 1}, "must come after"),
        ({"end_time": 1}, "needs a clock"),
        ({"baseline": 1}, "needs scenarios"),
        ({"paired": True}, "needs scenarios"),
        ({"by": "r"}, "a column of their own"),
        ({"time": "x", "by": "r"}, "a column of their own"),
        ({"time": "z"}, "has 0 columns 'z'"),
        ({"time": "gap"}, "no finite value on row 2"),
        ({"time": "word"}, "holds text"),
    ],
)
def test_what_cannot_be_done(options, message):
    table = {"r": [1, 1, 1, 1, 2, 2, 2], "t": [0, 1, 2, 3, 0, 1, 2], "u": range(7), "x": NOISE[:7]}
    table |= {"gap": [0, 1, np.nan, 3, 4, 5, 6], "word": [*"abcdefg"]}
    with pytest.raises(ValueError, match=message):
        sb.analyze_table(table, "x", **{"run": "r"} | options)


def test_what_can_just_be_done():
    table = {"r": [1, 2, 3], "t": [0.5, 2, 3], "x": [1, 4, 9]}
    held = sb.analyze_table(table, "x", run="r", time="t", time_weighted=True, end_time=3)
    assert held.intervals[None].estimate == pytest.approx((2.5 + 4) / 3.5)
    assert "Nothing is left of 1 run(s), such as 3;" in said(held) and only(held).run_means == {
        1: 1,
        2: 4,
        3: None,
    }
    assert (
        sb.analyze_table(table, "t", time="t", warmup_time=2, end_time=3).intervals[None].estimate
        == 2.5
    )
    assert (
        sb.analyze_table(table, "x", time="t", warmup=0, end_time=2).intervals[None].estimate == 2.5
    )
    assert sb.analyze_table(table, "x", method="t").to_frame().columns.tolist() == [
        "estimate",
        "low",
        "high",
        "method",
        "rows",
    ]


@pytest.mark.parametrize(("late", "warned"), [(1, False), (2, True)])
def test_a_warmup_that_half_the_runs_start_after(late, warned):
    starts = np.repeat([5 if i >= late else 5.5 for i in range(4)], 3)
    table = {"r": np.repeat(range(4), 3), "t": starts + [0, 1, 2] * 4, "x": NOISE[:12]}
    result = sb.analyze_table(table, "x", run="r", time="t", warmup_time=5)
    assert (
        ("2 run(s) start after time 5," in said(result))
        == ("start after" in said(result))
        == warned
    )


@pytest.mark.parametrize("timed", [False, True])
def test_the_rows_that_are_used_and_cut(timed):
    table = stacked(4, rows=(6, 30))
    options = {"run": "r", "time": "t", "time_weighted": timed, "end_time": 20, "method": "t"}
    found = only(sb.analyze_table(table, "x", warmup_time=6, **options))
    until = table.groupby("r").t.shift(-1).fillna(np.inf) if timed else table.t
    assert found.diagnostics.n == np.sum((until > 6) & (table.t < 20))
    assert (found.diagnostics.warmup, found.warmup_end) == (np.sum(table.t < 6), 6)
    found = only(sb.analyze_table(table, "x", warmup=12, **options))
    assert found.warmup_end == table.groupby("r").t.agg(lambda t: t.iloc[:13].max()).median()
    assert only(sb.analyze_table(table, "x", run="r", warmup=2, method="t")).warmup_end == 2


def test_timestamps_count_from_each_runs_first_and_are_sorted():
    moments = pd.to_datetime("2024-01-01") + pd.to_timedelta([9, 5, 6, 100, 103, 101], "s")
    table = pd.DataFrame({"r": [1, 1, 1, 2, 2, 2], "t": moments, "x": range(6)})
    ((_, runs),), text = heard(list, split_into_scenarios(table, TableSpec("x", "r", time="t")))
    assert (runs.times.tolist(), runs.values.tolist()) == ([0, 1, 4, 0, 1, 3], [1, 2, 0, 3, 5, 4])
    assert "on row 1," in text
    ((_, runs),) = split_into_scenarios(table, TableSpec("t"))
    assert runs.values.tolist() == [4, 0, 1, 95, 98, 96]
    slightly = pd.DataFrame({"t": [0, 0, 0.5, 0.4], "x": range(4)})
    assert "on row 3," in heard(list, split_into_scenarios(slightly, TableSpec("x", time="t")))[1]


def test_only_the_combinations_that_occur_are_scenarios():
    table = pd.DataFrame({"a": [2, 1, 2, 1, 3], "b": [*"yxyzx"], "x": range(5)})
    found = {
        key: runs.values.tolist()
        for key, runs in split_into_scenarios(table, TableSpec("x", by=["a", "b"]))
    }
    assert found == {(1, "x"): [1], (1, "z"): [3], (2, "y"): [0, 2], (3, "x"): [4]}
    assert (
        len(
            [
                *split_into_scenarios(
                    pd.DataFrame({"a": range(1000), "x": 1}), TableSpec("x", by=["a"])
                )
            ]
        )
        == 1000
    )


@pytest.mark.parametrize(
    ("rows", "unit", "time", "timed", "end"),
    [
        ((20, 40), 1, None, False, None),
        ((201, 202), 1, None, False, None),
        ((202, 203), 1, None, False, None),
        ((500, 900), 1, None, False, None),
        ((20, 40), 0.003, "t", False, None),
        ((20, 40), 7, "t", False, 150),
        ((20, 40), 7, "t", False, 1500),
        ((20, 40), 0.03, "t", True, None),
        ((20, 40), 1, "t", True, 20),
        ((20, 40), 1, "t", True, 70),
    ],
)
def test_welchs_average_across_runs(rows, unit, time, timed, end):
    table, spec = stacked(5, 3, rows, unit), TableSpec("x", "r", (), time, timed, end)
    found = _welch.welch_averages(next(split_into_scenarios(table, spec))[1], spec)
    clock = table.t if time else table.groupby("r").cumcount()
    last = end if timed and end else min(clock.groupby(table.r).max().median(), end or np.inf)
    rough = (last - clock.min()) / min(table.groupby("r").size().median(), 200)
    steps = [m * 10.0**k for k in range(-4 if time else 0, 4) for m in (1, 2, 5)]
    assert np.diff(found.edges) == pytest.approx(min(s for s in steps if s >= rough))
    assert (
        found.edges[0] <= clock.min() < found.edges[1] and found.edges[-2] <= last < found.edges[-1]
    )
    a, b = found.edges[:-1, None], found.edges[1:, None]
    for r, run in table.assign(clock=clock).groupby("r"):
        since = run.clock.to_numpy()
        until = np.append(since[1:], max(since[-1], end or 0))
        weights = (
            np.clip(until, a, b) - np.clip(since, a, b) if timed else 1 * (a <= since) * (since < b)
        )
        assert found.weights[r] == pytest.approx(weights.sum(axis=1))
        assert found.totals[r] == pytest.approx(weights @ run.x.to_numpy())


def averages_of(totals, sizes=1):
    totals = np.array(totals, dtype=float)
    return WelchAverages(10.0 * np.arange(totals.shape[1] + 1), totals * sizes, sizes + 0 * totals)


def test_where_a_warmup_ends():
    noise, stage = (
        np.tile([-1, 1], (4, 50)) / 10 + NOISE[:4, None] / 1e3 * np.arange(100) / 99,
        np.arange(100),
    )
    for cut, end in (0, None), (1, 10), (44, 440), (45, np.inf):
        assert _welch.end_of_warmup(averages_of(noise + 9 * (stage < cut))) == pytest.approx(
            end, abs=10
        )
    assert (
        _welch.end_of_warmup(averages_of((noise + 9 * (stage < 45))[:2])) is None
    )  # two runs prove nothing
    assert _welch.end_of_warmup(averages_of((noise + 9 * (stage < 45))[:3])) == np.inf
    assert _welch.end_of_warmup(averages_of((noise + 9 * (stage < 4))[:1], 2.0 * (stage > 1))) == 40
    assert [
        _welch.end_of_warmup(averages_of((noise + 9 * (stage < 2))[:1, :n])) for n in (9, 10)
    ] == [None, 20]
    assert np.array_equal(
        averages_of([[1, 2], [3, 4]], np.array([0, 0.25])).average(), [np.nan, 3], equal_nan=True
    )


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize(("pvalue", "differ"), [(0.0004, True), (0.0006, False)])
def test_runs_differ_before_and_after_by_a_paired_t_test(unit, pvalue, differ):
    steps = stats.zscore(NOISE[:5], ddof=1) + stats.t.isf(pvalue / 2, 4) / 5**0.5
    level = np.append(NOISE[5:10], 99)[:, None]
    sizes = np.array([[2, 3, 1]] * 5 + [[2, 3, 0]])  # the last run has ended
    runs = unit * (level + np.append(steps, 0)[:, None] * [0, 0, 1])
    assert _welch._runs_change_at(averages_of(runs, sizes), 2) == differ
    assert not _welch._runs_change_at(
        averages_of(unit * (level + np.array([0, 0, 1 / 3])), sizes), 2
    )  # only rounding varies


@pytest.mark.parametrize(
    ("cut", "end", "words"),
    [
        (None, 0.1 + 0.2, "warmup_time=0.3 "),
        (0.5, 7.0, "warmup_time=7 "),
        (7, 7.0, ""),
        (0, 7.0, ""),
        (None, None, ""),
    ],
)
def test_a_cut_is_suggested_unless_one_as_long_or_none_was_asked_for(monkeypatch, cut, end, words):
    monkeypatch.setattr(_cuts, "end_of_warmup", lambda _: end)
    result = sb.analyze_table(
        stacked(6).eval("t = t - 4"), "x", run="r", time="t", warmup_time=cut, method="t"
    )
    assert words in said(result) and ("use warmup=0" in said(result)) == bool(words)
    assert only(result).suggested_warmup == pytest.approx(end)


@pytest.mark.parametrize(("rows", "count"), [(20, 8), (64, 8), (65, 16), (500, 120), (8100, 2000)])
@pytest.mark.parametrize("question", [{}, {"threshold": 0.5}, {"statistic": "variance"}])
def test_one_log_is_a_series_of_equal_stretches(monkeypatch, rows, count, question):
    seen, real = [], _from_log.diagnose
    monkeypatch.setattr(_from_log, "diagnose", lambda *args: seen.append(args[0]) or real(*args))
    x = np.resize(NOISE, rows) ** 2
    result = sb.analyze_table(
        {"t": 7 + np.arange(rows), "x": x}, "x", time="t", time_weighted=True, warmup=0, **question
    )
    x = x[:-1]
    terms = x > 0.5 if "threshold" in question else (x - x.mean()) ** 2 if question else x
    area = np.interp(np.linspace(0, len(x), count + 1), range(rows), np.append(0, terms.cumsum()))
    series = np.diff(area) * count / len(x)
    assert seen[0] == pytest.approx(series) and only(result).independent_values == pytest.approx(
        series.reshape(8, -1).mean(axis=1)
    )
    limits = list(sb.batch_means(series, n_batches=8, skew_adjusted=True))
    limits = np.clip(limits, 0 if question else -np.inf, 1 if "threshold" in question else np.inf)
    assert list(result.intervals[None]) == pytest.approx(limits)
    assert (only(result).diagnostics.n, only(result).warmup_end, only(result).chapter) == (
        rows - 1,
        None,
        3,
    )


def test_one_log_has_its_warmup_cut_unless_one_is_given():
    x = NOISE[:801] / 9 + 9 * (np.arange(801) < 100)
    table, options = {"t": 50 + np.arange(801), "x": x}, {"time": "t", "time_weighted": True}
    cut = 4 * sb.suggest_warmup(x[:800].reshape(200, 4).mean(axis=1))
    for given, start in (
        ({}, cut),
        ({"warmup": 3}, 3),
        ({"warmup_time": 60}, 10),
        ({"warmup_time": 9}, 0),
    ):
        found = only(sb.analyze_table(table, "x", **options, **given))
        assert found.interval.estimate == pytest.approx(x[start:800].mean())
        assert (found.diagnostics.n, found.diagnostics.warmup) == (800 - start, start)
        assert found.warmup_end == (50 + start if start else None)
    median = sb.analyze_table(table, "x", **options, quantile=0.5)
    assert median.intervals[None].method == "batch-means" and "rarer" not in said(median)


def test_one_column_is_left_to_analyze():
    x = NOISE[:400] / 9 + 9 * (np.arange(400) < 50)
    table = {"t": 0.5 * np.arange(400), "x": x}
    for given, start, cut in (
        ({}, None, 50),
        ({"warmup": 60}, 60, 60),
        ({"warmup": 0}, 0, None),
        ({"time": "t", "warmup_time": 35}, 70, 35),
    ):
        found, direct = (
            only(sb.analyze_table(table, "x", rng=1, **given)),
            sb.analyze(x, warmup=start, rng=1),
        )
        assert list(found.interval) == list(direct.interval)
        assert found.warmup_end == (cut if given else direct.diagnostics.warmup)
        if not direct.diagnostics.correlated:
            assert found.independent_values == pytest.approx(x[direct.diagnostics.warmup :])


def report(table, **options):
    return repr(sb.analyze_table(table, "x", **{"method": "t", "rng": 1} | options)).splitlines()


def test_what_the_report_says_of_each_scenario():
    ragged = {"r": [1, 1, 1, 1, 2, 2], "t": [0, 1, 2, 3, 0, 2], "x": [9, 1, 1, 1, 9, 5]}
    by_time = {"run": "r", "time": "t"}
    for options, label, sizes, notes in [
        (
            {"run": "r", "warmup": 1},
            "mean of x per row, over the rows of all runs",
            {"rows": "4", "runs": "2"},
            [
                "Cut as warm-up: the first 1 row(s) of each run.",
                "A mean of the runs' means gives 3.",
            ],
        ),
        (
            by_time | {"warmup": 1},
            "mean of x per row, over the rows of all runs",
            {"rows": "4", "runs": "2"},
            ["Cut as warm-up: the first 1 row(s) of each run."],
        ),
        (
            by_time | {"warmup_time": 2, "statistic": "variance"},
            "variance of x, over the rows of all runs",
            {"rows": "3", "runs": "2"},
            ["Cut as warm-up: all before time 2, in every run."],
        ),
        (
            by_time | {"time_weighted": True, "threshold": 2},
            "share of x above 2, over all the time that is kept",
            {"rows": "4", "runs": "2"},
            ["A run lasts from its first row until its last row"],
        ),
        (
            by_time | {"end_time": 1.5, "threshold": 2},
            "share of x above 2, over the rows of all runs",
            {"rows": "3", "runs": "2"},
            ["Left out: all after time 1.5."],
        ),
        ({}, "mean of x", {"rows": "6"}, []),
    ]:
        lines = report(ragged, **options | ({"method": "auto"} if "threshold" in options else {}))
        heading, table, rest = "\n".join(lines).split("\n\n", 2)
        assert " ".join(heading.split()) == f"The {label}, with a 95% interval:"
        cells = dict(zip(*map(str.split, table.splitlines()), strict=True))
        assert {name: cells[name] for name in ("rows", "runs") if name in cells} == sizes
        assert all(note in rest for note in notes)
        assert ("runs' means" in rest) == (options.get("warmup") == 1)
    assert "rows" not in report({"r": range(30), "x": NOISE[:30]}, run="r")[2]
    single = {"r": [1, 1], "s": [1, 2], "x": [1, 2]}
    assert sb.analyze_table(single, "x", run="s").to_frame().runs.tolist() == [2]


def test_what_the_report_says_of_the_comparison():
    def lines(means):
        s = np.repeat(range(len(means)), 30)
        return report(
            {
                "s": s,
                "x": np.tile(stats.norm.ppf(np.arange(7, 217, 7) % 31 / 31), len(means))
                + np.array(means)[s],
            },
            by="s",
        )

    found = lines([0, 0, 9])
    assert "Differences from s=0, all holding at once (chapter 7):" in found
    assert {"Could be the lowest: s=0; s=1", "Could be the highest: s=2"} <= set(found)
    found = lines([0, 0])
    assert {"Differences from s=0 (chapter 7):", "Could be the lowest: any of them"} <= set(found)
    assert not any("Differences" in line for line in lines([0]))


@pytest.mark.parametrize(
    ("few", "names"),
    [(1, "s=0: "), (3, "s=0; s=1; s=2: "), (4, "s=0; s=1; s=2 and 1 more: "), (5, "")],
)
def test_a_warning_that_scenarios_share_is_given_once(few, names):
    s = np.repeat(range(5), [4] * few + [30] * (5 - few))
    with pytest.warns(sb.SimbootWarning) as caught:
        result = sb.analyze_table({"s": s, "x": NOISE[: len(s)]}, "x", by="s", method="t", rng=1)
    assert result.warnings[0].startswith(f"{names}Too little data: with 4")
    assert caught[0].category is sb.SimbootWarning and "\n\nWarning" in repr(result)
    with pytest.warns(sb.TooLittleDataWarning):
        sb.analyze_table({"s": s, "x": NOISE[: len(s)]}, "x", by="s", quantile=0.5)


def test_runs_with_one_mean_have_no_spread_even_by_rounding():
    table = {"r": np.repeat([1, 2, 3], [2, 4, 6]), "x": [0.1, 0.7] * 6}
    units = only(sb.analyze_table(table, "x", run="r", method="t")).independent_values
    assert units == pytest.approx([0.4] * 3) and np.ptp(units) < 1e-15


def test_the_variance_of_all_rows_is_unbiased():
    found = sb.analyze_table(table := stacked(7, 3, (2, 5)), "x", "variance", run="r")
    assert found.intervals[None].estimate == pytest.approx(table.x.var())


def test_a_column_of_one_scenario_is_compared_by_its_rows():
    found = only(sb.analyze_table({"x": NOISE[:30]}, "x", "variance", method="t"))
    assert found.independent_values.mean() == pytest.approx(NOISE[:30].var(ddof=1))
    same = sb.analyze_table({"s": [1, 1, 2, 2], "x": [3, 3, 1, 2]}, "x", by="s")
    assert same.comparison.differences[2].estimate == -1.5  # only a quantile may not be flat


def test_welchs_plot_takes_the_first_thousand_runs():
    table, spec = pd.DataFrame({"r": np.arange(1002), "x": 1.0}), TableSpec("x", "r")
    assert (
        _welch.welch_averages(next(split_into_scenarios(table, spec))[1], spec).totals.shape[0]
        == 1000
    )


@pytest.mark.parametrize(
    ("run", "options", "message"),
    [
        ([1] * 6, {}, "There is only one run"),
        ([1, 1, 1, 2, 2, 2], {"warmup": 3}, "Nothing is left after the warm-up"),
        ([1, 1, None, 2, 2, 2], {}, "no label on row 2"),
        ([1, 2, 1, 2, 3, 4], {"by": "s", "paired": True}, "Run 3 of scenario s=2"),
    ],
)
def test_runs_that_are_too_few_or_unmatched(run, options, message):
    with pytest.raises(ValueError, match=message):
        sb.analyze_table(
            {"r": run, "s": [1, 1, 2, 2, 2, 2], "x": NOISE[:6]}, "x", run="r", **options
        )


def test_each_warning_is_issued_in_the_reports_order():
    table = {"s": np.repeat(["b", "a"], 4), "x": NOISE[:8]}
    result, text = heard(sb.analyze_table, table, "x", by="s", quantile=0.5)
    assert text == said(result) and len(result.warnings) > 1 and [*result.intervals] == ["a", "b"]


def test_the_last_run_too_may_start_late_and_a_log_may_lose_one_row():
    table = {"r": [1, 1, 2, 2], "t": [0, 6, 6, 7], "x": NOISE[:4]}
    assert "1 run(s) start after" in said(
        sb.analyze_table(table, "x", run="r", time="t", warmup_time=5)
    )
    log = sb.analyze_table(
        {"t": range(40), "x": NOISE[:40]}, "x", time="t", time_weighted=True, warmup=1
    )
    assert only(log).warmup_end == 1


def test_runs_with_exactly_one_mean_have_exactly_no_spread():
    for value in 0.1, 0.7, 1 / 3:  # each run is a row of no weight, and then that value
        terms, weights = np.tile([0, value], 4), np.ravel([np.zeros(4), 2.0 ** np.arange(4)], "F")
        assert np.ptp(_pooling.jackknife(terms, weights, np.arange(0, 8, 2))[1]) == 0
