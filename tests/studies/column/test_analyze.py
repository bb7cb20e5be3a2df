"""The automatic analysis, in Python and on the command line."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import assert_coverage
from scipy import signal, stats

import simboot as sb
from simboot import course
from simboot.cli import main
from simboot.studies.column._methods import METHODS, Layout

RNG = np.random.default_rng(0)
NORMAL, SKEWED = RNG.normal(size=400), RNG.exponential(size=400)
QUESTIONS = {
    "mean": {},
    "variance": {"statistic": "variance"},
    "quantile": {"quantile": 0.8},
    "probability": {"threshold": 1},
}


def autoregression(rng, n=4000):
    return signal.lfilter([0.6], [1, -0.8], rng.normal(size=n))  # its variance is 1


@pytest.mark.parametrize(
    ("values", "statistic", "method"),
    [
        (NORMAL, "mean", "t"),
        (SKEWED, "mean", "studentized"),
        (NORMAL, "variance", "studentized"),
        (SKEWED, "quantile", "order"),
        (SKEWED, "probability", "wilson"),
        (autoregression(RNG), "quantile", "skew-adjusted"),
    ],
)
def test_the_choice(values, statistic, method):
    assert sb.analyze(values, **QUESTIONS[statistic]).interval.method == method


def test_the_limits_are_scipys():
    theirs = stats.quantile_test(SKEWED, p=0.8).confidence_interval()
    assert list(sb.analyze(SKEWED, quantile=0.8).interval) == list(theirs)
    theirs = stats.binomtest(int(np.sum(SKEWED > 1)), 400).proportion_ci(method="wilson")
    np.testing.assert_allclose(list(sb.analyze(SKEWED, threshold=1).interval), theirs)


@pytest.mark.parametrize(
    ("method", "statistic"),
    [
        (name, statistic)
        for name, method in METHODS.items()
        for layout in (Layout.INDEPENDENT, Layout.SERIES)
        for statistic in method.statistics_for.get(layout, ())
    ],
)
def test_every_method_roughly_agrees_on_independent_data(method, statistic):
    auto, other = (
        sb.analyze(NORMAL, **QUESTIONS[statistic], method=m, rng=1).interval
        for m in ("auto", method)
    )
    assert other.method == method and other.estimate == auto.estimate
    assert auto.estimate in other and 0.4 < other.width / auto.width < 2.5


def test_coverage_on_a_correlated_series():
    def trial(rng):
        x = autoregression(rng)
        return {name: sb.analyze(x, **ask).interval for name, ask in QUESTIONS.items()}

    truths = dict(zip(QUESTIONS, [0, 1, stats.norm.ppf(0.8), stats.norm.sf(1)], strict=True))
    for study in sb.coverage_study(trial, truths, n_trials=300, rng=1).values():
        assert_coverage(study, 0.95)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (NORMAL + np.linspace(0, 3, 400), {}, "not stationary"),
        (SKEWED * (1.2 + np.cos(np.linspace(0, 6.3, 400))), {}, "not stationary"),
        (np.cumsum(SKEWED), {}, "clock times"),
        (NORMAL[:6], {}, "Too little data"),
        ([1, 2], {}, "Too little data"),
        (NORMAL, {"threshold": 9}, "only 0 value"),
        (NORMAL[:30], {"quantile": 0.99}, "to bound it"),
        (np.append(SKEWED, 1000), {}, "look skewed"),
        ([0] * 50, {}, "no width"),
        ([3] * 50, {}, "give no error bar"),
        (autoregression(RNG), {"method": "t"}, "unsound"),
    ],
)
def test_doubts(values, options, message):
    with pytest.warns(sb.SimbootWarning):
        result = sb.analyze(values, **options, rng=1)
    assert message in " ".join(result.warnings) and "nan" not in str(result)


def test_a_warmup_is_deleted_unless_overruled():
    x = autoregression(np.random.default_rng(1)) + 20 * np.exp(-np.arange(4000) / 50)
    assert 100 < sb.analyze(x).diagnostics.warmup < 400
    with pytest.warns(sb.SimbootWarning, match="Too little data"):
        assert sb.analyze(x, warmup=0).interval.estimate == pytest.approx(x.mean())


def test_the_command_writes_a_report_and_a_plot(tmp_path, capsys):
    options = ["--json", f"{tmp_path}/r.json", "--plot", f"{tmp_path}/p.png"]
    assert main(["analyze", str(course.example_file()), "--column", "wait", *options]) == 0
    assert "chapter 3" in capsys.readouterr().out
    report = json.loads((tmp_path / "r.json").read_text())
    assert report["format"] == 1 and report["low"] < 7 / 3 < report["high"]
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_timestamps_odd_names_and_unbounded_limits(tmp_path):
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(SKEWED[:31].cumsum(), "s")
    pd.DataFrame({r"$\oops$": times}).to_csv(path := tmp_path / "t.csv", index=False)
    options = ["--json", f"{tmp_path}/r.json", "--plot", f"{tmp_path}/p.svg", "--quantile", "0.99"]
    assert main(["analyze", str(path), "--gaps", *options]) == 0
    report = json.loads((tmp_path / "r.json").read_text())
    assert report["high"] is None
    assert report["estimate"] == pytest.approx(np.quantile(SKEWED[1:31], 0.99), abs=1e-5)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("a,b\n5,2\n3,9\n", [], "--column: 'a', 'b'"),
        ("a\n1\n2\n", ["--column", "z"], "no column 'z'"),
        ("a\n1\nNA\n2\n", [], "line 3 has no value"),
        ("a\n1\ninf\n2\n", [], "line 3 is infinite"),
        ("a\n5 min\n6 min\n", [], "holds text"),
        ("a\n2024-01-01\n2024-01-02\n", [], "--gaps"),
        ("a\n1\n3\n2\n", ["--gaps"], "backwards on line 4"),
        ("a\n1\n2\n", ["--confidence-level", "95"], "write 0.95"),
        ("a\n1\n2\n", ["--method", "wilson"], "cannot give a mean"),
        ("a\n1\n2\n", ["--statistic", "quantile"], "Give quantile"),
        ("a\n1\n2\n", ["--json", "data.csv"], "choose another name"),
    ],
)
def test_bad_input(tmp_path, monkeypatch, capsys, content, options, message):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "data.csv").write_text(content)
    assert main(["analyze", "data.csv", *options]) == 2
    assert message in capsys.readouterr().err and path.read_text() == content
