"""Tables that are easy to misread. Each gives its right value, at once or after our advice."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import heard, words_of
from scipy import stats

import simboot as sb
from simboot.cli import main
from simboot.files import _several, _text

pytestmark = pytest.mark.filterwarnings("ignore::simboot.SimbootWarning")


@pytest.fixture
def analyze(tmp_path, monkeypatch, capsys):
    """Run the command on a table. Return its JSON report with its text, or else its error."""
    monkeypatch.chdir(tmp_path)

    def run(table, options, **saving):
        if table is not None:
            pd.DataFrame(table).to_csv("t.csv", index=False, **saving)
        words = words_of(options)
        words = words[1:] if words[:1] == ["simboot"] else ["analyze", "t.csv", *words]
        status = main([*words, "--json", "r.json"])
        out, error = capsys.readouterr()
        if status:
            return " ".join(error.split())
        report = json.loads(Path("r.json").read_text("utf-8"))
        return report | {"lines": out.splitlines(), "text": " ".join(out.split())}

    return run


def assert_is_t_interval(report, runs):
    expected = [np.mean(runs), *stats.ttest_1samp(runs, 0).confidence_interval()]
    assert [report["estimate"], report["low"], report["high"]] == pytest.approx(expected)


def stacked(values, **columns):
    """Return a row for each step of each run, from a matrix with a row for each run."""
    n_runs, n_steps = np.shape(values)
    run, step = np.repeat(range(n_runs), n_steps), np.tile(range(1, n_steps + 1), n_runs)
    return pd.DataFrame({"run": run, "month": step, "x": np.ravel(values), **columns})


# Round-off


def waits_by_subtraction(rng, n, unit=1.0):
    """Return true waits, and the same waits as found from the times of arriving and leaving."""
    gaps, services = rng.exponential(3 * unit, n), rng.exponential(unit, n)
    waits, arrivals = sb.queue_delays(gaps, services), gaps.cumsum()
    return waits, (arrivals + waits + services) - arrivals - services


@pytest.mark.parametrize("unit", [1e-6, 1, 6e4])
@pytest.mark.parametrize("runs", ["", "--run run"])
def test_the_advised_threshold_removes_round_off(analyze, unit, runs):
    waits, computed = waits_by_subtraction(np.random.default_rng(1), 600, unit)
    table = {"x": computed} | ({"run": np.repeat(range(20), 30)} if runs else {})
    report = analyze(table, f"--column x --threshold 0 --warmup 0 {runs}")
    (warning,) = (text for text in report["warnings"] if "round-off" in text)
    assert warning.startswith(f"{np.sum((computed > 0) & (waits == 0))} value(s)")
    advised = warning.removesuffix(".").split("use ")[-1]
    assert unit != 1 or advised == "--threshold 1e-9"
    report = analyze(None, f"--column x {advised} --warmup 0 {runs}")
    assert report["estimate"] == pytest.approx(np.mean(waits > 0))
    assert "round-off" not in report["text"]


def test_round_off_is_noticed_wherever_a_value_is_compared(analyze):
    _, computed = waits_by_subtraction(np.random.default_rng(2), 200)
    assert "use threshold=1e-9." in " ".join(sb.analyze(computed, threshold=0).warnings)
    assert "threshold=5.000000001." in " ".join(sb.analyze(5 + computed, threshold=5).warnings)
    for options in "--equals 0", "--where x>0":
        assert "probably round-off" in analyze({"x": computed}, options)["text"]


@pytest.mark.parametrize("threshold", [0, 1e-9])
def test_round_off_from_a_clock_of_unix_seconds(threshold):
    rng = np.random.default_rng(3)
    gaps, services = rng.exponential(3, 600), rng.exponential(1, 600)
    waits, arrivals = sb.queue_delays(gaps, services), 1.7e9 + gaps.cumsum()
    computed = (arrivals + waits + services) - arrivals - services
    said = " ".join(sb.analyze(computed, threshold=threshold, warmup=0).warnings)
    advised = float(said.split("use threshold=")[1].split(". ")[0].rstrip("."))
    assert np.array_equal(computed > advised, waits > 0)


def test_round_off_beside_times_that_were_rounded():
    waits, computed = waits_by_subtraction(np.random.default_rng(3), 600)
    computed[np.flatnonzero(waits == 0)[:9]] = -0.01
    assert "must be above 0.01" in " ".join(sb.analyze(computed, threshold=0).warnings)


def test_real_values_near_a_threshold_are_not_round_off():
    x = np.random.default_rng(3).uniform(0, 1e-3, 5000)
    assert np.sum(x < 1e-6) > 0
    assert "round-off" not in repr(sb.analyze(np.append(x, 1), threshold=0))


# Running totals


@pytest.mark.parametrize("clock", ["", "--time month"])
def test_a_running_total_is_advised_its_last_value(analyze, clock):
    totals = np.random.default_rng(4).poisson(100, (10, 6)).cumsum(axis=1)
    table = stacked(totals).sample(frac=1, random_state=1) if clock else stacked(totals)
    report = analyze(table, f"--column x --run run --method t {clock}")
    assert "running total" in report["warnings"][0] and "--where month=6" in report["advice"]
    followed = analyze(None, report["advice"])
    assert_is_t_interval(followed, totals[:, -1])
    assert followed["warnings"] == []


def test_a_running_total_among_other_measures_and_in_runs_of_different_lengths(analyze):
    rng = np.random.default_rng(5)
    table = stacked(rng.poisson(9, (10, 6)).cumsum(axis=1), y=rng.normal(size=60))
    advice = analyze(table, "--column x --column y --run run")["advice"]
    assert "--column x --run run" in advice and "--column y" not in advice
    assert "the rows in which 'month' is 6" in sb.analyze_table(table, "x", run="run").warnings[0]
    report = analyze(table.iloc[:-1], "--column x --run run")
    assert report["advice"] is None and "only the last row of each run" in report["warnings"][0]


def test_output_that_falls_once_or_rises_by_chance_is_no_running_total():
    totals = np.random.default_rng(6).poisson(100, (10, 6)).cumsum(axis=1)
    totals[7, 3] = totals[7, 2] - 1
    rare_event = np.zeros((10, 6))
    rare_event[3, -1] = 1
    for values in totals, rare_event, [[1, 2], [3, 5], [2, 4], [1, 3]]:
        assert "running total" not in repr(sb.analyze_table(stacked(values), "x", run="run"))


# One value a run


@pytest.mark.parametrize("question", [{}, {"threshold": 5}, {"quantile": 0.5}])
@pytest.mark.parametrize("clock", [{}, {"time": "t", "time_weighted": True}])
def test_a_value_that_is_constant_within_runs_counts_once(question, clock):
    survivors = np.random.default_rng(7).integers(2, 12, 20)
    runs = pd.DataFrame({"run": range(20), "x": survivors})
    rows = runs.loc[runs.index.repeat(survivors)].assign(t=lambda x: x.groupby("run").cumcount())
    found = sb.analyze_table(rows, "x", run="run", rng=1, **question, **clock)
    expected = sb.analyze_table(runs, "x", run="run", rng=1, **question)
    assert repr(found.intervals) == repr(expected.intervals) and found.label == expected.label
    assert "a run counts as one value" in " ".join(repr(found).split())


def test_mesa_repeats_a_value_of_the_model_for_each_agent_at_each_step(analyze):
    alive = np.random.default_rng(8).integers(1, 9, (10, 5))
    table = [
        {"RunId": run, "iteration": run, "Step": step, "Alive": n, "AgentID": agent, "age": agent}
        for (run, step), n in np.ndenumerate(alive)
        for agent in range(n)
    ]
    options = "--run RunId --time Step --method t"
    assert_is_t_interval(analyze(table, f"--column Alive {options}"), alive.mean(axis=1))
    by_agent = analyze(None, f"--column age {options}")
    assert by_agent["estimate"] == pytest.approx(pd.DataFrame(table).age.mean())


# Copies


def copied_runs(rng, n_different, n_copies, n_rows, is_count):
    """Return several scenarios, in which each different run is there `n_copies` times."""
    parts = []
    for policy in range(4):
        shape = (n_different, n_rows)
        values = (
            rng.poisson(900 + 200 * policy, shape) if is_count else rng.normal(policy, 1, shape)
        )
        parts.append(stacked(np.tile(values, (n_copies, 1)), policy=f"p{policy}"))
    return pd.concat(parts).drop(columns="month")


@pytest.mark.parametrize(("n_different", "n_copies"), [(1, 5), (2, 4), (5, 2)])
@pytest.mark.parametrize("n_rows", [1, 3, 20])
@pytest.mark.parametrize("is_count", [False, True])
def test_copies_are_called_copies_and_name_no_winner(
    analyze, n_different, n_copies, n_rows, is_count
):
    table = copied_runs(np.random.default_rng(9), n_different, n_copies, n_rows, is_count)
    report = analyze(table, "--column x --run run --by policy --method t")
    assert sum("copies" in text for text in report["warnings"]) == 1
    assert len(report["comparison"]["could_be_min"]) == 4 and "Could be" not in report["text"]
    if n_different == 1:
        assert len(report["warnings"]) == 1 or "never falls" in report["warnings"][0]


@pytest.mark.parametrize("seed", range(30))
def test_an_advised_command_keeps_a_warning_of_copies(analyze, seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 6), rng.integers(2, 5), rng.choice([1, 4, 12])
    first = analyze(copied_runs(rng, *sizes, is_count=seed % 2), "--column x --method t")
    command = first["advice"] or "--column x --method t --run run --by policy"
    if "copies" in first["text"]:
        assert "copies" in analyze(None, command)["text"]
    else:
        assert first["warnings"]


def test_copies_in_the_other_layouts(analyze):
    runs = {"old": [13.4] * 5, "new": [15.9] * 5}
    comparison, said = heard(sb.compare_scenarios, runs)
    assert "are copies" in said and comparison.could_be_best("min") == ["old", "new"]
    assert "are copies" in sb.analyze(runs["old"]).warnings[0]
    long = pd.DataFrame(runs).melt(var_name="policy").assign(seed=7)
    one_run = np.random.default_rng(10).exponential(size=30)
    for table, options in (
        (runs, "--wide"),
        (long, "--column value --by policy"),
        ({"A": one_run, "B": one_run, "C": one_run}, "--column-per-run"),
    ):
        (warning,) = analyze(table, options)["warnings"]
        assert "More copies will not help" in warning
        assert ("'seed' is always 7" in warning) == (table is long)


def test_runs_with_one_seed_may_have_different_lengths():
    streams = np.random.default_rng(11).exponential(size=(3, 60))
    table = stacked(np.tile(streams, (2, 1))).query("month <= 30 + 5 * run")
    said = " ".join(sb.analyze_table(table, "x", run="run").warnings)
    assert "Runs 0 and 3 are exact copies, and 2 more" in said


def test_a_rare_event_and_a_count_at_its_limit_are_not_copies():
    varied = np.random.default_rng(11).poisson(80, 10)
    for first, second in ([0] * 10, [1] * 10), ([100] * 10, varied):
        table = stacked([first, second]).set_axis(["policy", "run", "x"], axis=1)
        result = sb.analyze_table(table, "x", run="run", by="policy")
        assert "copies" not in repr(result) and len(result.comparison.could_be_best("min")) == 1


# Known formats


def arena_export(rng, n_runs):
    """Return a log of a queue with Arena's closing rows, and each run's time average."""
    parts, averages = [], []
    for run in range(1, n_runs + 1):
        clock = np.concatenate([[0], np.sort(rng.uniform(0, 100, 30)), [100]])
        walk = np.cumsum(rng.choice([-1, 1], 32))
        queue = np.abs(walk - walk[0])
        averages.append(queue[:-1] @ np.diff(clock) / 100)
        parts.append(pd.DataFrame({"clock": [*clock, -run], "queue": [*queue, -(run == n_runs)]}))
    return pd.concat(parts), averages


def test_arenas_closing_rows_are_left_out(analyze):
    table, averages = arena_export(np.random.default_rng(12), 4)
    report = analyze(table, "--column queue")
    assert "--restarts clock --time clock --time-weighted" in report["advice"]
    report = analyze(None, report["advice"])
    assert_is_t_interval(report, averages)
    assert "Arena" in report["notes"][0] and "--end-time" not in report["text"]


def test_other_negative_numbers_are_data():
    next_node, no_next_arrival = [-1, 2, -1, 2, -1], [4, -1, 2, 7, -1]
    for last_rows in next_node, no_next_arrival, [1, -1, 2, -3], [1, -1, -2], [2, 1, -1, 3, -2]:
        table = {"change": [0, *last_rows], "x": np.sqrt(range(len(last_rows) + 1))}
        assert sb.analyze_table(table, "x").to_frame().rows[0] == len(last_rows) + 1


def test_simmers_unfinished_arrivals_are_advised_away(analyze):
    rng = np.random.default_rng(13)
    start, finished = rng.uniform(0, 50, 200), rng.random(200) < 0.8
    served = rng.normal(5, 1, 200) * finished
    table = {"name": [f"c{i}" for i in range(200)], "start_time": start, "end_time": start + served}
    table |= {"activity_time": served, "finished": np.where(finished, "TRUE", "FALSE")}
    table |= {"replication": np.repeat(range(1, 11), 20), "doubled": 2 * served}
    report = analyze(table, "--column activity_time")
    assert "rejected" in report["warnings"][0]
    assert analyze(None, report["advice"])["estimate"] == pytest.approx(served[finished].mean())
    assert "--where finished=True" in analyze(None, "--column doubled")["advice"]
    lost = analyze(table | {"lost": 1 - finished}, "--column lost")
    assert "--where" not in lost["advice"]


# A column for each run

RUNS = np.random.default_rng(14).normal(10, 2, (30, 5)).round(3)


def by_column(names, **others):
    return pd.DataFrame(others | dict(zip(names, RUNS.T, strict=True)))


@pytest.mark.parametrize(
    "names", [[f"Rep {i}" for i in range(1, 6)], ["Mon", "Tue", "Wed", "Thu", "Fri"]]
)
@pytest.mark.parametrize("first", [{}, {"customer": range(1, 31)}, {"minute": range(0, 300, 10)}])
@pytest.mark.parametrize("last", [None, "Avg", "Mittel"])
def test_a_row_is_an_observation(analyze, names, first, last):
    table = by_column(names, **first)
    if last:
        table[last] = RUNS.mean(axis=1).round(2)
    report = analyze(table, "--column-per-run")
    assert_is_t_interval(report, RUNS.mean(axis=0))
    assert "5 columns are taken for runs" in report["text"]
    assert ("We leave out a column if" in " ".join(report["text"].split())) == bool(first or last)


def test_observations_with_a_clock_a_warmup_and_a_short_run(analyze):
    table = by_column([*"ABCDE"], clock=np.arange(30) ** 2)
    report = analyze(table, "--column-per-run --time clock --warmup-time 100")
    assert_is_t_interval(report, RUNS[10:].mean(axis=0))
    table.loc[20:, "E"] = np.nan
    report = analyze(table, "--column-per-run --column A --column E")
    assert report["estimate"] == pytest.approx(np.append(RUNS[:, 0], RUNS[:20, 4]).mean())


@pytest.mark.parametrize("saving", [{}, {"sep": ";", "decimal": ","}])
def test_a_row_is_a_measure_if_the_first_column_names_it(analyze, saving):
    names = [f"Replication{i}" for i in range(1, 6)]
    table = by_column(names, measure=[f"m{chr(65 + i)}x" for i in range(30)]).head(3)
    report = analyze(table.assign(SD=1.5), "--column-per-run", **saving)
    for measure, runs in zip(report["measures"], RUNS[:3], strict=True):
        assert_is_t_interval(measure, runs)
    assert_is_t_interval(analyze(None, "--column-per-run --column mbx"), RUNS[1])
    for options in "--wide", "--column mBx", "":
        assert "--column-per-run" in analyze(None, options)


def test_measures_with_their_own_units_for_several_scenarios(analyze):
    lines = ["policy,measure,R1,R2,R3", "a,wait,1.5,2,4", "a,busy,50%,60%,80%"]
    lines += ["b,wait,2.5,3.5,4.5", "b,busy,40%,,45%"]
    Path("t.csv").write_text("\n".join(lines))
    assert "add --by policy" in analyze(None, "--column-per-run")
    assert "line 5 has no value" in analyze(None, "--column-per-run --by policy")
    wait, busy = analyze(None, "--column-per-run --by policy --drop-missing")["measures"]
    assert_is_t_interval(busy["scenarios"][0], [50, 60, 80])
    assert_is_t_interval(busy["scenarios"][1], [40, 45])
    assert wait["comparison"]["differences"][0]["estimate"] == pytest.approx(1)


@pytest.mark.parametrize("summaries", [("Avg of runs", "+/-"), ("Mittel", "Fehler")])
def test_summaries_after_the_runs_are_left_out_and_runs_can_be_chosen(analyze, summaries):
    values = RUNS[:3] * [[0.01], [1], [100]]
    table = pd.DataFrame(values, columns=["first", "second", "third", "fourth", "fifth"])
    table.insert(0, "measure", ["busy", "wait", "cost"])
    table[summaries[0]], table[summaries[1]] = values.mean(axis=1), values.std(axis=1)
    assert_is_t_interval(analyze(table, "--column-per-run --column wait"), values[1])
    chosen = "--column first --column second --column third --column cost"
    assert_is_t_interval(analyze(None, f"--column-per-run {chosen}"), values[2, :3])


def test_the_json_report_gives_a_split_by_words_as_text(analyze):
    table = {"policy": ["old"] * 30 + ["new"] * 30, "x": np.append(RUNS[:, 0], RUNS[:, 1] + 9)}
    (split,) = analyze(table, "--column x")["splits"]
    assert [entry["value"] for entry in split["means"]] == ["new", "old"]


def test_wide_says_what_it_assumed(analyze):
    report = analyze(by_column([*"ABCDE"]), "--wide")
    assert "taken for scenarios" in report["notes"][0] and "--column-per-run" in report["notes"][0]
    table = by_column([f"Rep{i}" for i in range(5)]).assign(Avg=RUNS.mean(axis=1))
    report = analyze(table, "--wide")
    assert "--column-per-run" in report["warnings"][0] and len(report["scenarios"]) == 5
    assert "leave out --wide" in analyze(None, "--wide --column-per-run")


# Two columns that could play one role


@pytest.mark.parametrize("counter", ["tick", "Takt"])
def test_two_columns_that_could_be_the_clock_get_a_question(analyze, counter):
    rng = np.random.default_rng(15)
    table = stacked(np.abs(rng.choice([-1, 1], (8, 60)).cumsum(axis=1)))
    table = table.set_axis(["agent", counter, "speed"], axis=1)
    table["score"] = rng.exponential(size=(8, 60)).cumsum(axis=1).ravel()
    assert analyze(table, "--column speed")["advice"] is None
    report = analyze(None, "--column speed --run agent")
    assert report["advice"] is None and f"'score' or '{counter}'" in report["question"]
    two_uneven = analyze(table.assign(**{counter: table.score**2}), "--column speed --run agent")
    assert two_uneven["advice"] is None and f"'{counter}'" in two_uneven["question"]
    alone = analyze(table.drop(columns=counter), "--column speed --run agent")
    assert "--time score --time-weighted" in alone["advice"]


# The other rows


@pytest.mark.parametrize(("n_idle", "n_later"), [(31, 29), (300, 200), (5, 40)])
def test_a_late_start_is_advised_its_warmup(analyze, n_idle, n_later):
    later = np.random.default_rng(16).normal(20, 2, n_later)
    (warning,) = analyze({"x": np.append(np.zeros(n_idle), later)}, "--method t")["warnings"]
    assert f"--warmup {n_idle}." in warning
    assert_is_t_interval(analyze(None, f"--method t --warmup {n_idle}"), later)


def test_an_idle_start_before_counts_that_may_be_zero_but_not_a_repeated_value():
    rng = np.random.default_rng(16)
    counts = np.concatenate([np.zeros(900), [2], rng.poisson(3, 600)])
    assert "warmup=900." in sb.analyze(counts).warnings[0]
    assert "begins to vary" not in " ".join(sb.analyze(rng.random(12).repeat(70)).warnings)


def test_runs_that_all_start_late():
    values = np.random.default_rng(17).normal(20, 2, (10, 60)) * (np.arange(60) >= 31)
    assert "warmup=31 " in sb.analyze_table(stacked(values), "x", run="run").warnings[0]


def test_a_sweep_has_about_one_line_a_scenario(analyze):
    names = ["number_of_open_counters", "customer_arrival_intensity", "share_of_priority_customers"]
    table = pd.MultiIndex.from_product([range(6), range(5), range(2), range(3)]).to_frame(False)
    table = table.set_axis([*names, "run"], axis=1)
    table["x"] = 50 * table[names[0]] + np.random.default_rng(18).normal(size=len(table))
    options = f"--column x --run run --by {' --by '.join(names)}"
    report = analyze(table, options)
    assert len(report["lines"]) < 60 + 30 and len(report["comparison"]["differences"]) == 59
    n_lowest = sum(line.endswith("  lowest") for line in report["lines"])
    assert n_lowest == len(report["comparison"]["could_be_min"]) <= 10
    assert "Differences from" in analyze(None, f"{options} --baseline 0,0,0")["text"]


@pytest.mark.parametrize("runs", ["", "--run run"])
def test_one_run_of_each_scenario(analyze, runs):
    table = {"users": [1, 2, 3], "run": 1, "x": [4.1, 5.2, 6.6]}
    assert "Every scenario has one run" in analyze(table, f"--column x --by users {runs}")


def test_a_gzipped_file_is_read_as_the_plain_file_is(tmp_path, monkeypatch):
    text = b"run;wait\n" + b"1;2,5\n" * 1000
    plain, packed, other = (tmp_path / name for name in ("a.csv", "a.csv.gz", "b.csv.gz"))
    plain.write_bytes(text)
    packed.write_bytes(gzip.compress(text))
    pd.testing.assert_frame_equal(sb.read_table(packed), sb.read_table(plain))
    other.write_bytes(packed.read_bytes()[:-12])
    with pytest.raises(ValueError, match="damaged or cut short"):
        sb.read_table(other)
    other.write_bytes(packed.read_bytes())
    monkeypatch.setattr(_several, "MAX_TEXT_BYTES", 2 * len(text) - 1)
    with pytest.raises(ValueError, match="The files have"):
        _several.read_several([packed, other])
    monkeypatch.setattr(_text, "MAX_TEXT_BYTES", len(text) - 1)
    with pytest.raises(ValueError, match="unpacks to more than the limit"):
        sb.read_table(packed)


def test_advice_is_in_the_syntax_of_its_reader(analyze):
    x = [0.0] * 11 + [1.5]
    assert "use --method percentile" in analyze({"x": x}, "--method studentized")["text"]
    assert "use method='percentile'" in " ".join(sb.analyze(x, method="studentized").warnings)


@pytest.mark.parametrize(("level", "text"), [(0.9999999, "99.99999%"), (0.9, "90%"), (0.57, "57%")])
def test_a_level_is_printed_with_all_its_digits(level, text):
    x = [1.0, 2.5, 4.0]
    assert repr(sb.t_interval(x, confidence_level=level)).startswith(f"{text} t")
    assert f"a {text} interval" in repr(sb.analyze_table({"x": x}, "x", confidence_level=level))


def test_a_masked_scenario_gets_advice_that_can_be_followed():
    with pytest.raises(ValueError, match=r"call \.compressed\(\) on that array"):
        sb.compare_scenarios({"a": np.ma.masked_less([1, 2, 3], 2), "b": [1, 2, 4]})


def test_a_bounded_quantile_from_a_row_for_each_run_has_no_warning_of_an_infinite_limit():
    x = np.random.default_rng(19).normal(size=36)
    result = sb.analyze_table({"run": range(36), "x": x}, "x", run="run", quantile=0.9)
    assert np.isfinite(result.intervals[None].width) and "infinite" not in repr(result)


def test_runs_that_are_cut_away_do_not_narrow_wilsons_interval():
    table = stacked(np.random.default_rng(20).normal(size=(12, 5))).query("run < 8 or month < 3")
    found = sb.analyze_table(table, "x", run="run", warmup=2, threshold=99).intervals[None]
    assert list(found) == pytest.approx(stats.binomtest(0, 8).proportion_ci(method="wilson"))
