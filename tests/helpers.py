"""What several test files share: finding a browser, and statistical assertions."""

import os
import shutil

import numpy as np
import pytest
from scipy import stats

CHROMIUM = os.environ.get("SIMBOOT_CHROMIUM") or shutil.which("chromium")
needs_chromium = pytest.mark.skipif(
    not CHROMIUM, reason="no Chromium: install it, or set SIMBOOT_CHROMIUM"
)
Z = 4.5  # each assertion fails a correct result about once in 150,000 seeds


def assert_mean(values, expected):
    assert abs(np.mean(values) - expected) <= Z * stats.sem(values)


def assert_share(hits, n, expected):
    assert stats.binomtest(int(hits), n, expected).pvalue > 2 * stats.norm.sf(Z)


def assert_coverage(study, expected, *, reference_trials=None):
    """Hold a study against an exact coverage, or one measured elsewhere and rounded to 1%."""
    if reference_trials is None:
        assert_share(study.covered.sum(), study.n_trials, expected)
    else:
        error = np.sqrt(expected * (1 - expected) * (1 / study.n_trials + 1 / reference_trials))
        assert abs(study.coverage - expected) <= Z * error + 0.005
