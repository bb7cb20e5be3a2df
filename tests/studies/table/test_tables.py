"""Whole studies in one table: runs, scenarios and time."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import simpy
from helpers import words_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import simboot as sb
from simboot.cli import main
from simboot.course import diagnostic_plot, example_file

pytestmark = pytest.mark.filterwarnings("ignore::simboot.SimbootWarning")
STAFFING = pd.read_csv(example_file("staffing"))
LOG = pd.DataFrame(
    {"run": list("aaaaabbb"), "t": [0, 2, 2, 5, 10, 1, 3, 7], "x": [1, 9, 4, 0, 7, 2, 6, 1]}
)


def test_equal_runs_give_scipys_t_interval_of_their_means():
    x = np.random.default_rng(1).normal(size=(12, 30))
    table = {"run": np.tile(range(12), 30), "x": x.T.ravel()}  # interleaved
    found = sb.analyze_table(table, "x", run="run", warmup=4, method="t").intervals[None]
    assert list(found) == pytest.approx(
        stats.ttest_1samp(x[:, 4:].mean(axis=1), 0).confidence_interval()
    )


@given(st.integers(0, 10**6))
def test_unequal_runs_give_the_statistic_of_all_rows_in_any_order(seed):
    rng = np.random.default_rng(seed)
    run = np.repeat(range(6), rng.integers(2, 40, 6))
    table = pd.DataFrame({"run": run, "x": rng.normal(run)})
    x = table.x.to_numpy()
    for question, value in (
        ({}, x.mean()),
        ({"statistic": "variance"}, x.var(ddof=1)),
        ({"quantile": 0.4}, np.quantile(x, 0.4)),
        ({"threshold": 2}, np.mean(x > 2)),
    ):
        a, b = (
            sb.analyze_table(t, "x", run="run", **question).intervals[None]
            for t in (table, table.sample(frac=1, random_state=1))
        )
        assert a.estimate == pytest.approx(value) and list(a) == pytest.approx(list(b))


def test_the_ratios_error_is_the_jackknifes():
    table = STAFFING[STAFFING.clerks == 2]
    without = np.array([table.wait[table.run != run].mean() for run in range(1, 21)])
    error = np.sqrt(19 * without.var())
    found = sb.analyze_table(table, "wait", run="run", method="t").intervals[None]
    assert list(found) == pytest.approx(stats.t.interval(0.95, 19, table.wait.mean(), error))


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ({}, (2 + 12 + 0 + 4 + 24) / 16),
        ({"end_time": 12}, (14 + 14 + 28 + 5) / 23),
        ({"end_time": 4}, (2 + 8 + 4 + 6) / 7),
        ({"warmup_time": 4}, (4 + 18) / 9),
        ({"warmup": 1}, (12 + 24) / 12),
        ({"threshold": 3}, 7 / 16),
        ({"quantile": 0.5}, 2),
        ({"statistic": "variance"}, (2 + 48 + 8 + 144) / 16 - (42 / 16) ** 2),
    ],
)
def test_time_weighting_by_hand(options, value):
    found = sb.analyze_table(LOG, "x", run="run", time="t", time_weighted=True, **options)
    assert found.intervals[None].estimate == pytest.approx(value)


@given(st.integers(0, 10**6), st.floats(0, 3))
def test_one_log_is_batch_means_of_its_value_at_every_moment(seed, cut):
    rng, cut = np.random.default_rng(seed), round(cut) * 8
    t, x = np.append(0, np.sort(rng.integers(0, 90, 30))), rng.integers(0, 9, 31)
    options = {"time": "t", "time_weighted": True, "warmup_time": cut, "end_time": 80}
    found = sb.analyze_table({"t": t, "x": x}, "x", method="batch-means", **options).intervals[None]
    moments = x[np.searchsorted(t, np.arange(cut, 80), side="right") - 1]
    assert list(found) == pytest.approx(list(sb.batch_means(moments, n_batches=8)))


def test_a_simpy_log_gives_erlangs_number_in_the_system():
    rng, rows = np.random.default_rng(2), []

    def customer(env, clerks, run):
        with clerks.request() as turn:
            rows.append((run, env.now, clerks.count + len(clerks.queue)))
            yield turn
            yield env.timeout(rng.exponential())
        rows.append((run, env.now, clerks.count + len(clerks.queue)))

    def door(env, run):
        clerks = simpy.Resource(env, 2)
        while True:
            yield env.timeout(rng.exponential())
            env.process(customer(env, clerks, run))

    for run in range(20):
        env = simpy.Environment()
        env.process(door(env, run))
        env.run(1000)
    log = pd.DataFrame(rows, columns=["run", "t", "x"])
    options = {"time": "t", "time_weighted": True, "warmup_time": 20, "end_time": 1000}
    found = sb.analyze_table(log, "x", run="run", confidence_level=0.999, **options).intervals[None]
    assert 4 / 3 in found and log.x.mean() not in found


@pytest.mark.parametrize(
    ("question", "truth"),
    [({}, 0), ({"quantile": 0.8}, stats.norm.ppf(0.8, 0, 2**0.5)), ({"threshold": 0}, 0.5)],
)
def test_coverage_of_intervals_and_differences_from_unequal_correlated_runs(question, truth):
    rng, hits = np.random.default_rng(3), np.zeros(2, dtype=int)
    for _ in range(200):
        run = np.repeat(range(40), rng.integers(5, 40, 40))
        table = {"s": run // 20, "run": run, "x": rng.normal(rng.normal(size=40)[run])}
        method = {} if question else {"method": "t"}
        found = sb.analyze_table(
            table, "x", run="run", by="s", confidence_level=0.8, **question, **method
        )
        hits += [truth in found.intervals[0], 0 in found.comparison.differences[1]]
    assert all(stats.binomtest(k, 200, 0.8).pvalue > 0.001 for k in hits)


def test_scenarios_their_keys_pairs_and_frame():
    rng = np.random.default_rng(4)
    table = pd.MultiIndex.from_product(
        [["b", "a"], [2, 3], range(12)], names=["p", "c", "r"]
    ).to_frame(index=False)
    table["x"] = table.r + table.c + rng.normal(0, 0.1, 48)
    shuffled = table.sample(frac=1, random_state=1)
    found = sb.analyze_table(
        shuffled, "x", by=["p", "c"], run="r", paired=True, baseline=("b", 2), rng=1
    )
    assert list(found.intervals) == [("a", 2), ("a", 3), ("b", 2), ("b", 3)]
    assert 1 in (gap := found.comparison.differences["a", 3]) and gap.width < 0.5
    assert found.comparison.could_be_best("max") == [("a", 3), ("b", 3)]
    frame = found.to_frame()
    assert frame.estimate.to_dict() == pytest.approx(table.groupby(["p", "c"]).x.mean().to_dict())
    assert frame.difference_low["a", 3] == gap.low and frame.index.names == ["p", "c"]
    assert list(sb.analyze_table(table, "x", by="c").intervals) == [2, 3]


def test_one_long_run_of_each_scenario_is_compared_by_batches():
    a, b = (sb.markov_chain(p, 0.1, size=8000, rng=i) for i, p in enumerate([0.1, 0.05]))
    found = sb.analyze_table({"s": np.repeat([0, 1], 8000), "x": np.append(a, b)}, "x", by="s")
    assert list(found.intervals[1]) == list(sb.analyze(b).interval)
    welch = stats.ttest_ind(*(x.reshape(8, -1).mean(axis=1) for x in (b, a)), equal_var=False)
    assert list(found.comparison.differences[1]) == pytest.approx(welch.confidence_interval())


def test_a_warmup_is_suggested_and_never_cut_unasked():
    stage = np.tile(np.arange(100), 10)
    x = np.random.default_rng(5).normal(size=1000) + 9 * (stage < 20)
    table = {"run": np.repeat(range(10), 100), "t": 10 * stage, "x": x}
    found = sb.analyze_table(table, "x", run="run")
    assert found.intervals[None].estimate == pytest.approx(x.mean())
    cut = sb.suggest_warmup(x.reshape(10, 100).mean(axis=0), batch_size=1)
    assert 20 <= cut < 30 and f"warmup={cut} " in found.warnings[0]
    assert f"warmup_time={cut}0 " in sb.analyze_table(table, "x", run="run", time="t").warnings[0]
    assert sb.analyze_table(table, "x", run="run", warmup=cut).warnings == ()
    assert sb.analyze_table(table, "x", run="run", warmup=0).warnings == ()
    assert "not settled" in sb.analyze_table(table | {"x": x + stage}, "x", run="run").warnings[0]


def test_an_event_that_never_happens_still_gets_a_width():
    found = sb.analyze_table(STAFFING, "wait", by="clerks", run="run", threshold=999, warmup=0)
    assert list(found.intervals[2]) == pytest.approx(
        stats.binomtest(0, 20).proportion_ci(method="wilson")
    )
    assert "only 0 run(s)" in found.warnings[0]


def command(tmp_path, capsys, table, options=""):
    path, report = tmp_path / "my data.csv", tmp_path / "report.json"
    path.write_text(table if isinstance(table, str) else table.to_csv(index=False), "utf-8")
    status = main(["analyze", str(path), *words_of(options), "--json", str(report)])
    printed = capsys.readouterr()
    return printed.out + printed.err, json.loads(report.read_text("utf-8")) if status == 0 else None


def test_the_command_reports_a_study(tmp_path, capsys):
    old = command(tmp_path, capsys, STAFFING, "--column wait")[1]
    options = "--run run --by clerks --time arrival --warmup-time 700 --baseline 3"
    options += f" --plot '{tmp_path}/p.png'"
    text, report = command(tmp_path, capsys, STAFFING, options)
    kept = STAFFING[STAFFING.arrival >= 700].groupby("clerks").wait.mean()
    assert [s["estimate"] for s in report["scenarios"]] == pytest.approx(kept.tolist())
    assert report["comparison"]["differences"][0]["estimate"] == pytest.approx(kept[2] - kept[3])
    assert report["comparison"]["could_be_min"] == [{"clerks": 3}] and set(old) < set(report)
    assert "per row, over the rows of all runs" in text and (tmp_path / "p.png").stat().st_size
    one = command(tmp_path, capsys, STAFFING, "--column wait --where clerks=3.0 --run run")[1]
    assert one["estimate"] == pytest.approx(STAFFING.wait[STAFFING.clerks == 3].mean())


def test_gaps_stay_within_runs(tmp_path, capsys):
    table = "run,at\n1,2\n2,3\n1,9\n1,14\n2,8\n2,16\n1,22\n2,21\n"
    assert command(tmp_path, capsys, table, "--run run --gaps")[1]["estimate"] == pytest.approx(
        38 / 6
    )


def test_where_picks_rows_before_any_is_judged(tmp_path, capsys):
    rows = [
        f"{i},{k},{v}" for i in range(9) for k, v in [("note", "ok"), ("max", "NA"), ("mean", i)]
    ]
    table = "\n".join(["run,metric,value", *rows])
    assert (
        command(tmp_path, capsys, table, "--column value --where metric=mean")[1]["estimate"] == 4
    )
    options = "--column value --where metric=mean --where run=1 --where run=4"
    assert command(tmp_path, capsys, table, options)[1]["estimate"] == 2.5


def designs():
    """Yield tables whose names say nothing, with the advice that is sure; None if none is."""
    rng = np.random.default_rng(6)
    grid = pd.MultiIndex.from_product([[2, 3], range(1, 16)], names=["a", "b"]).to_frame(
        index=False
    )
    grid["x"] = rng.normal(size=30)
    for rows in grid, grid.sample(frac=1, random_state=1), grid.sort_values("b", kind="stable"):
        yield rows, None
        yield rows.assign(x=rows.x + 3 * rows.a), "--by a"
    ragged = pd.DataFrame({"a": rng.choice(["$(rm x)", "y z"], 60, p=[0.3, 0.7])})
    yield ragged.assign(x=rng.normal(3 * (ragged.a == "y z"))), None
    stacked = STAFFING.set_axis(["a", "b", "c", "x"], axis=1)
    yield stacked, "--run b --by a"
    two = stacked[stacked.a == 2].drop(columns="a")
    yield two.assign(n=two.groupby("b").cumcount()), "--run b"
    yield two.rename(columns={"b": "it's"}), "--run 'it'\"'\"'s'"
    yield two.sort_values("c", kind="stable"), None
    yield pd.DataFrame({"a": np.repeat([2, 3], 4), "x": [12, 13, 11, 12.5, 5, 6, 4, 5.5]}), None
    flags = rng.permutation([True, False] * 15)
    yield pd.DataFrame({"a": flags, "x": rng.normal(5 * flags)}), None
    nested = pd.DataFrame(
        {"a": np.repeat([1, 2, 3], 180), "b": np.tile(np.repeat(range(1, 7), 30), 3)}
    )
    yield nested.assign(x=rng.normal(size=(18, 30)).cumsum(axis=1).ravel()), None
    log = pd.read_csv(example_file("staffing-log")).set_axis(["b", "c", "x"], axis=1)
    yield log, "--run b --time c --time-weighted"
    yield log[log.b == 1], "--time c --time-weighted"


@pytest.mark.parametrize(("table", "options"), list(designs()))
def test_structure_opens_the_report_with_a_command_that_works_or_a_question(
    tmp_path, capsys, monkeypatch, table, options
):
    monkeypatch.setattr("simboot._shell._WINDOWS", False)
    text, report = command(tmp_path, capsys, table, "--column x")
    assert text.startswith("Warning")
    assert list(sb.analyze(table.x, rng=0).interval) == [report["low"], report["high"]]
    if options is None:
        assert "simboot analyze" not in text and "What is a run?" in report["question"]
        return
    assert f"--column x {options} --json " in report["advice"]
    assert report["warnings"][0].endswith(f"\n  {report['advice']}")
    assert main(words_of(report["advice"])[1:]) == 0
    assert not capsys.readouterr().out.startswith("Warning")


def test_what_the_options_leave_out_is_noticed_too():
    numbered_through = STAFFING.assign(run=STAFFING.run + 20 * STAFFING.clerks)
    assert "by='clerks'" in sb.analyze_table(numbered_through, "wait", run="run").warnings[0]
    rng = np.random.default_rng(9)
    table = pd.DataFrame(
        {"r": np.repeat(range(10), 40), "n": np.tile(range(40), 10), "x": rng.random(400)}
    )
    assert sb.analyze_table(table, "x", run="r", warmup=5).warnings == ()
    assert "time='n'" in sb.analyze_table(table[::-1], "x", run="r", warmup=5).warnings[0]


def test_tied_quantiles_are_not_compared():
    counts = np.random.default_rng(10).poisson(2.67, 1000)
    table = {"s": np.repeat([0, 1], 500), "run": np.repeat(range(20), 50), "x": counts}
    found = sb.analyze_table(table, "x", by="s", run="run", quantile=0.5)
    assert found.comparison is None and "cannot be compared" in found.warnings[-1]


def test_a_row_with_no_value_still_ends_a_stay(tmp_path, capsys):
    table = "run,t,x\n1,0,0\n1,2,4\n1,10,\n2,0,1\n2,5,3\n2,10,\n"
    options = "--run run --time t --time-weighted --drop-missing"
    assert command(tmp_path, capsys, table, options)[1]["estimate"] == pytest.approx(2.6)


def test_stacked_runs_with_no_label_are_noticed():
    table = STAFFING[STAFFING.clerks == 2][["arrival", "wait"]]
    assert "'arrival' climbs and then starts again" in sb.analyze_table(table, "wait").warnings[0]


def test_plain_tables_of_runs_seldom_get_the_warning():
    rng, alarms = np.random.default_rng(7), 0
    for n in rng.integers(8, 120, 200):
        x = rng.gamma(3, size=n)
        table = {
            "i": range(n),
            "x": x,
            "lost": rng.poisson(x / 3),
            "full": x > 3,
            "peak": np.ceil(x / 2),
        }
        alarms += any("this answer" in w for w in sb.analyze_table(table, "x", method="t").warnings)
    assert alarms < 10


@pytest.mark.parametrize("bad", ["oops", '"1,234"', "01/02/2024", "#N/A", "inf", ""])
def test_a_bad_cell_in_an_unused_column_stops_nothing(tmp_path, capsys, bad):
    table = f"a,x\n7,1\n{bad},5\n3,2\n4,8\n"
    text, report = command(tmp_path, capsys, table, "--column x")
    assert report["estimate"] == 4 and "lacks" not in text


TWO = "s,run,t,x\nA,1,0,1\nA,1,4,2\nA,2,0,3\nA,2,5,5\nB,1,0,2\nB,1,1,7\nB,2,0,4\nB,2,2,9\n"


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TWO.replace("B,2", "B,1"), "--by s --run run", "Scenario s=B: There is only one run"),
        (
            TWO.replace("B,2", "B,3"),
            "--by s --run run --paired",
            "Run 3 of scenario s=B has no partner",
        ),
        (TWO.replace("B,1,1", ",1,1"), "--by s --run run", "'s' has no label on line 7"),
        (TWO.replace("B,1,1", "B,NA,1"), "--by s --run run", "'run' has no label on line 7"),
        (TWO, "--run run --time t --time-weighted", "backwards in column 't' on line 6"),
        (TWO, "--run run --time t", "backwards in column 't' on line 6, so each run was sorted"),
        (TWO, "--by s --run run --time t --warmup-time 3", "Scenario s=B: Nothing is left"),
        (TWO, "--by s --run run --warmup 2", "Scenario s=A: Nothing is left"),
        (TWO, "--by s --run run --time t --time-weighted --end-time -1", "No time passes"),
        (
            "run,t,x\n1,8:00:00,0\n1,9:00:00,4\n2,8:00:00,1\n2,9:00:00,4\n",
            "--run run --time t --warmup-time 60",
            "cuts nothing",
        ),
        ("s,x\na,\na,\nb,1\nb,2\n", "--by s --drop-missing", "scenario s=a has no values"),
        ("s,x\na,1\nb,1\nb,2\nb,4\n", "--by s --gaps", "scenario s=a has no values"),
        (TWO, "--by s --paired", "add --run COLUMN"),
        (TWO, "--time-weighted", "add --time COLUMN"),
        (TWO, "--by s --baseline C", "baseline 'C' is not among"),
        (TWO, "--where s=C", "no row has s=C"),
        (TWO, "--run x", "a column of their own"),
        (TWO, "--time t --warmup 1 --warmup-time 1", "not both"),
        (TWO.replace("4,2", "4,NA"), "--run run", "line 3 has no value"),
        ("s,x\n" + "".join(f"{i},1\n" for i in range(1001)), "--by s", "over 1,000 scenarios"),
    ],
    ids=lambda x: x[:30],
)
def test_trouble_names_its_scenario_or_line(tmp_path, capsys, table, options, message):
    assert message in " ".join(command(tmp_path, capsys, table, f"--column x {options}")[0].split())


def test_a_few_odd_first_values_are_named():
    x = np.append([400, 220, 130], np.random.default_rng(8).normal(100, 1, 300))
    assert "The first 3 value(s)" in sb.analyze(x, method="t").warnings[0]
    assert sb.analyze(x, warmup=3).warnings == ()


def test_welchs_plot_names_each_scenario_as_plain_text():
    table = STAFFING.assign(clerks=STAFFING.clerks.map({2: "$2^$", 3: "three"}))
    result = sb.analyze_table(
        table, "wait", run="run", by="clerks", time="arrival", warmup_time=600, rng=1
    )
    figure = diagnostic_plot(result)
    figure.canvas.draw()  # it fails if "$2^$" is taken for mathematics
    names = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert names == ["clerks=$2^$", "clerks=three", "warm-up, cut", "suggested cut"]
    plt.close(figure)


def test_a_warmup_of_no_rows_does_not_hide_a_cut_by_time_that_is_too_early():
    options = {"run": "run", "time": "arrival", "warmup_time": 20, "rng": 1}
    two_clerks = STAFFING[STAFFING.clerks == 2]
    alone = sb.analyze_table(two_clerks, "wait", **options)
    both = sb.analyze_table(two_clerks, "wait", warmup=0, **options)
    assert any("use warmup=0 in place of your cut" in text for text in alone.warnings)
    assert repr(both) == repr(alone)
