"""Worker processes free the copies of a notebook's data that earlier tasks brought with them."""

import gc
import math
import os
import pickle
import weakref

import numpy as np
import pytest
from joblib.externals.loky.backend.reduction import dumps

from simboot import _work


def copy_of_a_notebook_function():
    """Return a function as a worker receives it, and a weak reference to its copy of the data."""
    notebook = {"__name__": "__main__", "population": np.zeros(1000)}
    exec("def draw(): return population[0]\ndef trial(): return draw()", notebook)
    trial = pickle.loads(dumps(notebook["trial"]))
    return trial, weakref.ref(trial.__globals__["population"])


@pytest.fixture
def no_automatic_collection():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize(
    ("is_worker", "is_due", "is_freed"),
    [(True, True, True), (True, False, False), (False, True, False)],
)
@pytest.mark.usefixtures("no_automatic_collection")
def test_only_a_worker_collects_and_only_when_due(monkeypatch, is_worker, is_due, is_freed):
    trial, data = copy_of_a_notebook_function()
    del trial
    assert data() is not None  # the copy is in a cycle, so deleting the function did not free it

    monkeypatch.setattr(_work, "_last_collection", -math.inf if is_due else math.inf)
    caller_pid = os.getpid() + 1 if is_worker else os.getpid()
    assert _work._run_in_worker(sum, caller_pid, range(4)) == 6
    assert (data() is None) == is_freed
