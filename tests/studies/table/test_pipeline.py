"""The one pipeline: its warnings keep their class and their owner, and each is given once."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, spy
from scipy import stats

import simboot as sb
from simboot.studies.column._methods import METHODS
from simboot.studies.column._warnings import is_skewness_significant
from simboot.studies.table import _pipeline

pytestmark = pytest.mark.filterwarnings("ignore::simboot.SimbootWarning")


def runs_table(values):
    """Return a row for each run of each scenario, from a matrix with a row for each scenario."""
    n_scenarios, n_runs = values.shape
    scenario, run = np.repeat(range(n_scenarios), n_runs), np.tile(range(n_runs), n_scenarios)
    return pd.DataFrame({"policy": scenario, "run": run, "x": values.ravel()})


@pytest.mark.parametrize("column", ["a", ["a"], ["a", "b"]])
def test_a_warning_keeps_its_class_for_a_list_of_measures(column):
    rng = np.random.default_rng(1)
    table = {"a": rng.normal(size=12), "b": rng.normal(size=12)}
    with warnings.catch_warnings(record=True, action="always") as caught:
        sb.analyze_table(table, column, quantile=0.95)
    assert [w.category for w in caught].count(sb.TooLittleDataWarning) == 1


@pytest.mark.parametrize(
    "analyse",
    [lambda x: sb.analyze(x, method="t"), lambda x: sb.analyze_table({"x": x}, "x", method="t")],
)
def test_results_from_several_threads_have_their_own_warnings(analyse):
    clean = np.random.default_rng(2).normal(size=300)
    samples = [clean, clean[:5]] * 50
    alone = [analyse(x).warnings for x in samples[:2]]
    assert alone[0] == () and alone[1] != ()
    with ThreadPoolExecutor(4) as pool:
        assert [result.warnings for result in pool.map(analyse, samples)] == alone * 50


QUESTIONS = [{}, {"statistic": "variance"}, {"quantile": 0.5}, {"threshold": 25}]
STAFFING = pd.read_csv(ROOT / "data/examples/staffing.csv").query("clerks == 2 and arrival < 200")
LAYOUTS = {
    "a column": (STAFFING.head(300), {}),
    "a row for each run": (STAFFING.groupby("run", as_index=False).wait.mean(), {"run": "run"}),
    "runs of many rows": (STAFFING, {"run": "run"}),
    "one log": (STAFFING.query("run == 1"), {"time": "arrival", "time_weighted": True}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("question", QUESTIONS)
def test_the_method_that_is_chosen_and_every_method_that_is_offered_can_be_asked_for(
    layout, question
):
    table, options = LAYOUTS[layout]

    def interval(method):
        result = sb.analyze_table(table, "wait", **options, **question, method=method, rng=1)
        return result.intervals[None]

    automatic = interval("auto")
    assert list(interval(automatic.method)) == list(automatic)
    offered = set()
    for method in METHODS:
        try:
            interval(method)
        except ValueError as error:
            offered.update(str(error).removesuffix(".").split("one of: ")[1].split(", "))
    assert offered
    for method in offered:
        assert interval(method).estimate == automatic.estimate
    if layout == "runs of many rows":  # Wilson's interval would take the rows to be independent
        assert "wilson" not in offered


@pytest.mark.parametrize("n_measures", [1, 3, 6])
def test_advice_is_tried_once_however_many_measures_there_are(monkeypatch, n_measures):
    rng = np.random.default_rng(3)
    names = [f"m{i}" for i in range(n_measures)]
    table = pd.DataFrame({name: rng.normal(size=200) for name in names})
    table["run"] = np.repeat(range(10), 20)
    calls = spy(monkeypatch, _pipeline, "_analyze_measure")
    result = sb.analyze_table(table, names, method="t")
    assert "use run='run'." in result.warnings[0]
    assert len(calls) == 2 * n_measures  # once for the user, and once for the advice


def test_a_warning_whose_figures_differ_between_scenarios_is_given_once():
    rng = np.random.default_rng(4)
    sizes = [3 + i % 6 for i in range(52)] + [30]
    table = pd.DataFrame(
        {"policy": policy, "run": run, "a": rng.normal(), "b": rng.normal()}
        for policy, size in enumerate(sizes)
        for run in range(size)
    )
    result = sb.analyze_table(table, ["a", "b"], run="run", by="policy", method="t", rng=1)
    (text,) = (text for text in result.warnings if "Make at least ten runs" in text)
    assert text.startswith("policy=0; policy=1; policy=2 and 49 more: With only 3 runs")


@pytest.mark.parametrize(("n_scenarios", "paired"), [(1, False), (3, False), (3, True)])
def test_ten_normal_runs_seldom_draw_a_warning(n_scenarios, paired):
    rng, n_trials = np.random.default_rng(5), 300
    options = {"run": "run", "by": "policy", "paired": paired, "method": "t", "rng": 1}
    n_warned = 0
    for _ in range(n_trials):
        table = runs_table(rng.normal(10, 2, (n_scenarios, 10)))
        n_warned += bool(sb.analyze_table(table, "x", **options).warnings)
    assert n_warned < stats.binom.isf(0.001, n_trials, 0.1)


def test_skewed_runs_still_draw_the_warning():
    table = runs_table(np.random.default_rng(6).lognormal(0, 1.5, (3, 20)))
    result = sb.analyze_table(table, "x", run="run", by="policy", method="t", rng=1)
    assert sum("values look skewed" in text for text in result.warnings) == 1


@pytest.mark.parametrize("n_samples", [1, 8])
def test_the_test_of_skewness_has_one_level_for_any_number_of_samples(n_samples):
    samples = np.random.default_rng(7).normal(size=(500, n_samples, 10))
    n_significant = sum(map(is_skewness_significant, samples))
    assert stats.binomtest(n_significant, 500, 0.06).pvalue > 0.001


def test_pooled_over_names_a_setting_but_not_the_runs_or_the_clock():
    rng = np.random.default_rng(8)
    run, step = np.repeat(range(20), 10), np.tile(range(10), 20)
    table = pd.DataFrame({"run": run, "rate": run // 10, "step": step})
    table["x"] = 9 * table.rate + step + rng.normal(size=200)
    report = repr(sb.analyze_table(table, "x", method="t"))
    assert report.count("Pooled over") == 1 and "Pooled over 'rate'" in report
