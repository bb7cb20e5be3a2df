"""The rules of "How it chooses" in docs/evidence.md, put together again from SciPy's parts."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from helpers import batches, heard, spy, von_neumann
from scipy import signal, stats

import simboot as sb
from simboot.studies.column import _diagnostics, _methods, _start, _warnings
from simboot.studies.column._statistic import Statistic

pytestmark = [
    pytest.mark.filterwarnings("ignore::simboot.SimbootWarning"),
    pytest.mark.usefixtures("seeded"),
]
X = np.random.default_rng(0).exponential(size=2001)
MEAN, VARIANCE = Statistic("mean", 0), Statistic("variance", 0)
CHANCE, QUANTILE = Statistic("probability", 1), Statistic("quantile", 0.7)


def series(seed, count, sizes):
    """Yield series with some memory, trend, cycle, skew or changing spread, in any units."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        t = np.linspace(0, 1, n := rng.choice(sizes))
        shocks = stats.skewnorm.rvs(rng.choice([-9, 0, 9]), size=n, random_state=rng)
        x = signal.lfilter([1], [1, -rng.choice([-0.4, 0, 0, 0.3, 0.8])], shocks - shocks.mean())
        x *= 1 + rng.choice([0, 0, 0.9]) * np.sin(9 * t)
        x += rng.choice([0, 0, 1, 2]) * t + rng.choice([0, 0, 0.4, 0.8]) * np.sin(
            rng.uniform(9, 70) * t
        )
        yield x * rng.choice([0.01, 1, 100])


def correlated(x):
    ranks = stats.rankdata(x)
    return max(abs(von_neumann(ranks)), von_neumann(batches(ranks, int(len(x) ** 0.5)))) > 2.6


@pytest.mark.parametrize("seed", range(20))
def test_the_diagnostics(seed):
    for i, x in enumerate(series(seed, 40, [3, 19, 20, 21, 60, 150, 400])):
        statistic = [MEAN, MEAN, VARIANCE, Statistic("probability", np.median(x))][i % 4]
        n, ranks, terms = len(x), stats.rankdata(x), statistic.terms(x)
        lag1 = np.corrcoef(ranks[1:], ranks[:-1])[0, 1]
        memory = correlated(x) or (statistic != MEAN and von_neumann(stats.rankdata(terms)) > 3)
        steady, effective_n = True, n
        if n >= 20:
            tenths = batches(ranks, 10)
            of_ar1 = ranks.var() / (n / 10) * (1 + lag1) / (1 - lag1)
            level = 0.1 if tenths.var(ddof=1) > 5 * of_ar1 else 0.002
            steady = stats.pearsonr(range(10), tenths).pvalue > 0.002
            steady &= stats.norm.sf(von_neumann(batches(ranks, 20))) > level
            effective_n = min(n, terms.var() / stats.sem(batches(terms, 10)) ** 2) if memory else n
        skew = stats.skew(terms if statistic == VARIANCE else x)
        expected = (n, 7, lag1, memory, steady, skew, effective_n)
        assert astuple(_diagnostics.diagnose(x, terms, 7)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("x", "lag1"),
    [
        ([1, 1, 2], 0),
        ([2, 1, 2, 1], -1),
        ([5, 5, 5, 1], 0),
        ([1, 5, 5, 5], 0),
        ([2, 2], 0),
        ([1, 5, 5, 1], -0.5),
        ([5, 1, 5], -1),
    ],
)
def test_the_correlation_of_nearly_constant_values(x, lag1):
    x = np.array(x, dtype=float)
    assert _diagnostics.diagnose(x, x, 0).lag1 == pytest.approx(lag1)


def test_a_series_that_repeats_exactly_is_steady_and_worth_its_length():
    x = np.tile([0, 0, 0, 0, 0, 1, 1, 1, 1, 1.0], 10)
    assert astuple(_diagnostics.diagnose(x, x, 0))[3:] == (True, True, 0, 100)


@pytest.mark.parametrize("seed", range(4))
def test_the_warmup(seed):
    rng, cuts = np.random.default_rng(seed), set()
    for x in series(seed, 120, [99, 100, 300]):
        x[: rng.choice([5, 20, 40, 47, 140])] += x.std() * rng.uniform(-7, 7)
        cut = sb.suggest_warmup(x) if len(x) >= 100 and correlated(x) else 0
        expected = {False: 0, True: 0}
        if 0 < cut < 0.45 * len(x):
            later = batches(x[cut:], max(8, len(x[cut:]) // cut))
            gap = x[:cut].mean() - later.mean()
            for is_cautious in expected:
                bar = 12 if is_cautious and np.sign(gap) * stats.skew(x[cut:]) > 0.5 else 4
                far = abs(gap) > max(bar * later.std(ddof=1), *abs(later - later.mean()))
                expected[is_cautious] = cut * far
        assert {
            is_cautious: _diagnostics.find_warmup(x, is_cautious) for is_cautious in expected
        } == expected
        assert _diagnostics.find_warmup(x) == expected[True]
        cuts.add(tuple(map(bool, expected.values())))
    assert cuts >= {(False, False), (True, True)}


def test_a_start_must_be_further_out_than_any_later_stretch():
    x = np.append(np.zeros(99), 10)
    assert [_diagnostics.start_stands_out(np.append(v, x), 1) for v in (10, 10.1)] == [False, True]


@pytest.mark.parametrize(
    ("start", "n", "count"),
    [
        ([7.1, 0.9], 10, 2),  # the rest lie from 3 to 5
        ([7, 0.9], 10, 0),
        ([7.1, 1], 10, 0),
        ([7.1, 4], 10, 1),
        ([7.1, 7.1], 9, 0),
        ([9] * 20, 200, 20),
        ([9] * 21, 200, 0),
    ],
)
def test_odd_first_values(start, n, count):
    x = np.append(start, np.resize([3, 5], n - len(start)))
    assert _start.count_outlying_first_values(x) == count
    said = sb.analyze(x[:99], method="t").warnings  # too short for MSER
    assert any(f"first {count} value(s), from {start[0]}," in text for text in said) == (
        0 < count < 20
    )
    assert _start.count_outlying_first_values(np.append(start[0], [3] * n)) == 0


def found(n, skewness=0.0, effective_n=None, steady=True):
    return sb.Diagnostics(n, 0, 0, effective_n is not None, steady, skewness, effective_n or n)


@pytest.mark.parametrize(
    ("diagnostics", "method"),
    [
        (found(7, 3), "t"),
        (found(8, 3), "studentized"),
        (found(400, -1), "t"),
        (found(399, -1), "studentized"),
    ],
)
def test_the_bootstrap_needs_eight_values_and_a_skewed_mean(diagnostics, method):
    assert _methods.choose_method(MEAN, diagnostics)[0] == method


def warnings_for(terms, statistic, diagnostics):
    terms = np.array(terms, dtype=float)
    return heard(
        _warnings.warn_from_diagnostics, terms, terms, statistic, diagnostics, "skew-adjusted"
    )[1]


def with_skewness(skewness, n=4000):
    """Return n values of two kinds, whose skewness is very nearly that given."""
    share = (1 - skewness / np.sqrt(4 + skewness**2)) / 2
    return 1.0 * (np.arange(n) < round(share * n))


@pytest.mark.parametrize(
    ("terms", "statistic", "diagnostics", "words"),
    [
        (X[:20], MEAN, found(20), ""),
        (
            X[:19],
            MEAN,
            found(19),
            "with 19 values, the checks for correlation and for a trend are weak",
        ),
        (X[:5], MEAN, found(5, 9), "Get about 8 "),
        (with_skewness(0.49), MEAN, found(4000, effective_n=50), ""),
        (
            with_skewness(0.49),
            MEAN,
            found(4000, effective_n=49),
            "effective sample size of about 49",
        ),
        (with_skewness(-0.51), MEAN, found(4000, effective_n=100), ""),
        (
            with_skewness(-0.51),
            MEAN,
            found(4000, effective_n=99),
            "effective sample size of about 99",
        ),
        (
            1e6 + with_skewness(1),
            MEAN,
            found(4000, effective_n=99),
            "effective sample size of about 99",
        ),
        (1e3 + 1e-9 * with_skewness(1), MEAN, found(4000, effective_n=99), ""),  # only rounding
        (with_skewness(4), MEAN, found(4000, effective_n=20), "weak. Get about 40 "),
        (with_skewness(4), MEAN, found(4000, effective_n=405), ""),
        (with_skewness(4), MEAN, found(4000, effective_n=395), "episodes dominate"),
        (with_skewness(4), MEAN, found(4000, effective_n=100), "turned up yet. Get about 8 "),
        (with_skewness(4), VARIANCE, found(4000, effective_n=115), ""),
        (with_skewness(4), VARIANCE, found(4000, effective_n=110), "episodes dominate"),
        (X[:400], MEAN, found(400, 9, effective_n=400), ""),
        (X[:400], MEAN, found(400, -4), ""),
        (X[:399], MEAN, found(399, -4), "values look skewed"),
        (X[:100], VARIANCE, found(100, 4), "too rarely. Get about 8 "),
        ([0, 1] * 50, VARIANCE, found(100, 4), ""),
        (X[:100] > 1, CHANCE, found(100, 4), ""),
        ([1] * 10 + [0] * 90, CHANCE, found(100), ""),
        ([1] * 9 + [0] * 91, CHANCE, found(100), "only 9 value(s)"),
        (
            [0] * 4 + [1] * 96,
            QUANTILE,
            found(100),
            "only 4 value(s) lie on the rarer side of the quantile. Get about 5 ",
        ),
        ([0] * 100, CHANCE, found(100), "Get about 40 "),
        ([0] * 100, MEAN, found(100, effective_n=100), ""),
        (np.arange(21) // 2, MEAN, found(21, steady=False), "never fall"),
        (np.arange(20), MEAN, found(20, steady=False), "time of day"),
        ([0.5, *range(20)], MEAN, found(21, steady=False), "time of day"),
    ],
)
def test_too_little_data(terms, statistic, diagnostics, words):
    said = warnings_for(terms, statistic, diagnostics)
    assert words in said and bool(words) == bool(said)


def test_values_that_look_normal():
    rng = np.random.default_rng(1)
    for n in [12, 30, 200] * 150:
        x = 5 + 3 * rng.standard_t(12, n)
        z = abs(stats.skew(x)) / np.sqrt(6 / n), stats.kurtosis(x) / np.sqrt(24 / n)
        assert _warnings._is_unlike_normal(x) == (z[0] > 2 or z[1] > 1.5)


def test_how_much_more_is_rounded_to_one_digit():
    found = [_warnings._ask_for_more(factor).split()[2] for factor in (0.1, 1, 1.7, 13, 1300)]
    assert found == ["2", "2", "3", "30", "3,000"]


def test_each_statistic_is_the_mean_of_its_terms():
    x = np.array([1, 1, 2, 3, 8.0])
    assert VARIANCE(x) == VARIANCE.terms(x).mean() == 8.5 and CHANCE(x) == 0.6
    assert Statistic("quantile", 0.5).terms(x).tolist() == [1, 1, 1, 0, 0]
    rows = np.array([x, 2 * x])
    for statistic in MEAN, VARIANCE:
        assert statistic.standard_error(rows) == pytest.approx(
            [stats.sem(statistic.terms(row)) for row in rows]
        )
        assert statistic(rows).tolist() == [statistic(row) for row in rows]
    limits = [list(t.interval([-0.5, 1.5], 0, 0.9, "")) for t in (MEAN, VARIANCE, CHANCE)]
    assert limits == [[-0.5, 1.5], [0, 1.5], [0, 1]]


@pytest.mark.parametrize(
    ("method", "chapter", "question", "direct"),
    [
        ("t", 2, {}, lambda x: sb.t_interval(x, confidence_level=0.9)),
        ("bca", 2, {}, lambda x: sb.bootstrap(x, np.mean, rng=1).interval(0.9)),
        (
            "percentile",
            2,
            {},
            lambda x: sb.bootstrap(x, np.mean, rng=1).interval(0.9, "percentile"),
        ),
        (
            "studentized",
            2,
            {},
            lambda x: sb.bootstrap(x, np.mean, rng=1).interval(0.9, "studentized"),
        ),
        (
            "wilson",
            1,
            {"threshold": 1},
            lambda x: stats.binomtest(sum(x > 1), 60).proportion_ci(0.9, "wilson"),
        ),
        (
            "order",
            4,
            {"quantile": 0.3},
            lambda x: stats.quantile_test(x, p=0.3).confidence_interval(0.9),
        ),
        ("batch-means", 3, {}, lambda x: sb.batch_means(x, n_batches=8, confidence_level=0.9)),
        ("block", 3, {}, lambda x: sb.block_bootstrap(x, np.mean, rng=1).interval(0.9)),
        ("binary", 3, {"threshold": 1}, lambda x: sb.binary_bootstrap(x > 1, rng=1).interval(0.9)),
    ],
)
def test_a_method_by_name_is_that_method(method, chapter, question, direct):
    result = sb.analyze(X[:60], **question, method=method, confidence_level=0.9, rng=1)
    assert list(result.interval) == pytest.approx(list(direct(X[:60])))
    assert result.chapter == chapter
    assert ("You asked" in result.reason) == (method not in ("studentized", "wilson", "order"))


@pytest.mark.parametrize(("n", "count"), [(2000, 9999), (2001, 1999)])
def test_a_long_column_gets_fewer_resamples(monkeypatch, n, count):
    calls = spy(monkeypatch, _methods, "block_bootstrap")
    monkeypatch.setattr(
        "simboot.inference.series._block.optimal_block_length", lambda *_, **__: 300
    )
    sb.analyze(X[:n], method="block")
    assert calls[0][-1].n_resamples == count


@pytest.mark.parametrize("p", [0.01, 0.2, 0.8, 0.99])
@pytest.mark.parametrize("method", ["batch-means", "skew-adjusted"])
def test_a_series_quantile_turns_its_share_round(p, method):
    x = X[:203]
    share = sb.batch_means(
        x <= np.quantile(x, p), n_batches=8, skew_adjusted=method != "batch-means"
    )
    low, high = p - (share.high - share.estimate), p + (share.estimate - share.low)
    expected = [
        np.quantile(x, low) if low > 0 else -np.inf,
        np.quantile(x, high) if high < 1 else np.inf,
    ]
    result = sb.analyze(x, quantile=p, method=method)
    assert list(result.interval) == pytest.approx(expected)
    assert any("to bound it" in text for text in result.warnings) == np.isinf(expected).any()


def test_the_report_and_the_kind_of_its_warnings():
    with pytest.warns(sb.SimbootWarning) as caught:
        result = sb.analyze([1, 2, 4, 3], quantile=0.5)
    assert [w.category for w in caught] == [sb.SimbootWarning, sb.TooLittleDataWarning]
    assert repr(result).split("chapter 4.\n")[1].splitlines()[:4] == [
        "Values used: 4; deleted as warm-up: 0",
        "Autocorrelation: none seen (neighbours have a rank correlation of 0.33)",
        "Trend or drift: none seen",
        "Skewness of the values: 0.0",
    ]
    assert "Autocorrelation: yes" in (text := repr(sb.analyze(np.sort(X)))) and "drift: YES" in text


@pytest.mark.parametrize(("length", "lines"), [(80, 1), (81, 2)])
def test_reports_are_eighty_columns_wide(length, lines):
    warning = ("a" * (length - len("Warning: -b c")) + "-b c",)
    report = repr(replace(sb.analyze(X, method="t"), warnings=warning))
    assert len(report.split("Warning")[1].splitlines()) == lines


def test_constant_values_give_no_nan():
    x = np.full(30, 3.0)
    assert astuple(_diagnostics.diagnose(x, 0 * x, 0)) == (30, 0, 0, False, True, 0, 30)
    assert not _warnings._is_unlike_normal(x)


@pytest.mark.parametrize("n", [19, 20])
def test_a_trend_is_sought_from_twenty_values(n):
    x = np.arange(n, dtype=float)
    found = _diagnostics.diagnose(x, x, 0)
    assert found.stationary == (found.effective_n == n) == (n < 20)


def test_a_drift_that_neighbours_cannot_explain_needs_less_evidence():
    rng, seen = np.random.default_rng(2), set()
    for _ in range(300):  # the batches' spread lies on either side of five times what is explained
        x = rng.normal(size=100) + rng.normal(size=10).repeat(10)
        tenths, lag1 = batches(x, 10), rng.uniform(-0.2, 0.3)
        sudden = tenths.var(ddof=1) > 5 * x.var() / 10 * (1 + lag1) / (1 - lag1)
        drifts = stats.norm.sf(von_neumann(batches(x, 20))) < (0.1 if sudden else 0.002)
        slopes = stats.pearsonr(range(10), tenths).pvalue < 0.002
        assert _diagnostics._is_stationary(x, lag1) == (not drifts and not slopes)
        seen.add((sudden, drifts))
    assert len(seen) == 4
