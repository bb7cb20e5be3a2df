"""Arrivals with a rush: `PoissonArrivals`, and the warning that leads to it."""

import numpy as np
import pandas as pd
import pytest
from helpers import assert_mean, heard
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import simboot as sb

EDGES = [0, 10, 40, 50]
DAYS = [[1, 2, 3, 20, 45, 50], [], [0, 10, 11, 12, 13, 39]]


def test_a_rate_is_a_count_over_the_time_watched():
    assert np.allclose(sb.PoissonArrivals(DAYS, EDGES).rates, [4 / 30, 6 / 90, 2 / 30])
    assert np.allclose(sb.PoissonArrivals(DAYS[0], EDGES).rates, [3 / 10, 1 / 30, 2 / 10])


@pytest.mark.parametrize(
    "form", [tuple, np.array, pd.Series, lambda days: [pd.Series(day) for day in days]]
)
def test_days_may_come_in_any_container(form):
    days = [DAYS[0], DAYS[2]]
    expected = sb.PoissonArrivals(days, EDGES).rates
    assert np.array_equal(sb.PoissonArrivals(form(days), EDGES).rates, expected)


def test_sampled_days_are_a_poisson_process_with_those_rates():
    arrivals = sb.PoissonArrivals(DAYS, EDGES)
    days = sb.replicate(lambda rng: arrivals.sample(rng=rng), n_runs=5000, rng=1)
    assert all(np.all(np.diff(day) >= 0) for day in days) and any(len(x) == 0 for x in days)
    counts = np.array([np.histogram(day, EDGES)[0] for day in days])
    for period, mean in enumerate([4 / 3, 2, 2 / 3]):
        assert_mean(counts[:, period], mean)
        assert_mean((counts[:, period] - mean) ** 2, mean)
    cdf = np.interp(np.concatenate(days), EDGES, np.array([0, 4, 10, 12]) / 12)
    assert stats.kstest(cdf, "uniform").pvalue > 1e-5


def test_resampled_rates_have_the_estimates_own_error():
    arrivals, rng = sb.PoissonArrivals(DAYS, EDGES), np.random.default_rng(1)
    rates = np.array([arrivals.resample("bootstrap", rng=rng).rates[1] for _ in range(5000)])
    assert_mean(rates, 6 / 90)
    assert_mean((rates - 6 / 90) ** 2, 6 / 90**2)
    assert arrivals.rates[1] == 6 / 90


def test_the_interval_for_a_days_customers_covers():
    def trial(rng):
        days = [np.sort(rng.uniform(0, 50, rng.poisson(40))) for _ in range(3)]
        arrivals = sb.PoissonArrivals(days, EDGES)
        result = sb.input_uncertainty(
            lambda x, rng: x.rates @ np.diff(EDGES), arrivals, n_resamples=39, rng=rng
        )
        return result.interval(0.9)

    assert 0.84 < sb.coverage_study(trial, 40, n_trials=400, rng=1).coverage < 0.96


@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e4), st.integers(0, 99))
def test_the_clocks_origin_and_unit_do_not_matter(origin, unit, seed):
    times = np.sort(np.random.default_rng(seed).uniform(0, 50, 30))
    plain = sb.PoissonArrivals(times, EDGES)
    moved = sb.PoissonArrivals(origin + unit * times, origin + unit * np.array(EDGES))
    assert np.allclose(moved.rates * unit, plain.rates)
    assert np.allclose((moved.sample(rng=seed) - origin) / unit, plain.sample(rng=seed), atol=1e-5)


@pytest.mark.parametrize(
    ("times", "edges", "message"),
    [
        ([5, 3000], EDGES, "same unit of time"),
        ([[5], [-1]], EDGES, r"times\[1\] runs from -1"),
        ([5], 16, "np.arange"),
        ([5], [0], "two or more"),
        ([5], [0, 10, 10], "later than the one before"),
        ([], EDGES, "no arrivals"),
        ([5, np.nan], EDGES, "NaN at position 1"),
        (["09:00"], EDGES, "convert text and dates"),
        (pd.DataFrame({"time": [1, 2]}), EDGES, "give a column"),
        (np.ones((9, 1)), EDGES, "ravel"),
        (iter([1, 2]), EDGES, "list or array"),
    ],
)
def test_bad_input(times, edges, message):
    with pytest.raises((ValueError, TypeError), match=message):
        sb.PoissonArrivals(times, edges)


def test_gaps_or_stacked_days_in_place_of_one_day_draw_a_warning():
    with pytest.warns(sb.SimbootWarning, match="np.cumsum.*one entry for each day"):
        sb.PoissonArrivals([3, 1, 4, 1, 5], EDGES)


def test_uniform_resampling_is_refused():
    with pytest.raises(ValueError, match="PoissonArrivals must be one of 'bootstrap'"):
        sb.input_uncertainty(lambda x, rng: 1, sb.PoissonArrivals(DAYS, EDGES), method="uniform")


def warning_of_order(data):
    def model(*inputs_and_rng):
        return inputs_and_rng[-1].random()

    _, said = heard(sb.input_uncertainty, model, data, n_resamples=2, n_replications=2, rng=1)
    return next((line for line in said.splitlines() if "in the order given" in line), "")


def test_the_warning_names_the_input_the_danger_and_the_remedy():
    rng = np.random.default_rng(1)
    gaps, steady = rng.exponential(np.repeat([2, 0.4, 2], 100)), rng.exponential(size=100)
    for form in list, sb.InterpolatedECDF, lambda x: sb.FittedDistribution(x, stats.expon):
        said = warning_of_order((steady, form(gaps)))
        assert all(
            words in said for words in ("data[1] show a drift", "far too low", "PoissonArrivals")
        )
    assert "correlated" in warning_of_order(np.repeat(steady, 2) + rng.random(200) / 100)
    assert warning_of_order(np.sort(gaps)) == warning_of_order(np.sort(gaps)[::-1]) == ""


@pytest.mark.parametrize("n", [2, 5, 10, 24, 100, 1000])
def test_independent_samples_seldom_draw_the_warning(n):
    rng = np.random.default_rng(n)
    draws = [rng.exponential, rng.lognormal, lambda size: rng.poisson(2, size)]
    warned = [bool(warning_of_order(draw(size=n))) for draw in draws for _ in range(300)]
    assert np.mean(warned) < 0.05
