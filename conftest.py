"""Settings shared by the unit tests, the doctests and the notebooks' kernels."""

import os

import matplotlib
import numpy as np
import pytest
from hypothesis import settings

os.environ["SIMBOOT_PROGRESS"] = "0"
os.environ["SIMBOOT_TEST_SLIDERS"] = "1"
if "PYTEST_XDIST_WORKER" in os.environ:  # the cores are already shared out, so n_jobs=-1 means 1
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"
matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def seeded(monkeypatch: pytest.MonkeyPatch) -> None:
    """Give a fixed seed to every call in a test that names none."""
    real = np.random.default_rng
    monkeypatch.setattr(
        np.random, "default_rng", lambda seed=None: real(0 if seed is None else seed)
    )
