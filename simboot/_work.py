"""Splitting long work into seeded tasks, spreading them over cores, and showing progress."""

import multiprocessing
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from . import _checks

T = TypeVar("T")

BATCH = 2**15  # numbers handled at once: a few arrays of this size fit in a core's cache
TASK = 2**22  # numbers per task: enough work to be worth sending to another process

# glibc hands freed memory back to the system until it has seen one large block freed, and
# fetching it again for every batch can double the run time. This shows it such a block.
np.empty(2**21)

_inside_progress = ContextVar("_inside_progress", default=False)


def pieces(total: int, size: int) -> Iterator[int]:
    """Split `total` into pieces of `size` (at least 1) and a remainder."""
    size = max(1, size)
    return (min(size, total - start) for start in range(0, total, size))


def root_seed(rng: _checks.Seed) -> list[int]:
    """Draw the key of a family of streams. Task i uses ``default_rng([*key, i])``."""
    return [int(word) for word in _checks.generator(rng).integers(2**63, size=2)]


@contextmanager
def progress(total: int | None, label: str) -> Iterator[Callable[[int], None]]:
    """Yield ``advance(n)``. A bar appears after a second, and only for the outermost work."""
    wanted = not (
        _inside_progress.get()
        or multiprocessing.parent_process()
        or os.environ.get("SIMBOOT_PROGRESS") == "0"
    )
    due, done = time.monotonic() + 1, 0
    bar: Any = None

    def advance(n: int) -> None:
        nonlocal bar, done
        done += n
        if bar is not None:
            bar.update(n)
        elif wanted and time.monotonic() > due:
            from tqdm.auto import tqdm

            bar = tqdm(total=total, initial=done, desc=label, leave=False, disable=None)

    token = _inside_progress.set(True)
    try:
        yield advance
    finally:
        _inside_progress.reset(token)
        if bar is not None:
            bar.close()


def run_tasks(
    task: Callable[[range], T], total: int, size: int, *, n_jobs: int, label: str
) -> list[T]:
    """Split ``range(total)`` into ranges of `size`, and return `task` of each, in order."""
    if n_jobs != -1:
        n_jobs = _checks.count(n_jobs, "n_jobs (or -1 for every core)")
    size = max(1, size)
    ranges = [range(start, min(start + size, total)) for start in range(0, total, size)]
    if n_jobs == 1 or len(ranges) == 1:
        outcomes: Iterator[T] = map(task, ranges)
    else:
        from joblib import Parallel, delayed, effective_n_jobs

        # Each parcel carries a copy of the task and its data, so send few: eight for each core.
        parcel = max(1, len(ranges) // (8 * effective_n_jobs(n_jobs)))
        pool = Parallel(n_jobs, return_as="generator", batch_size=parcel)
        outcomes = pool(delayed(task)(r) for r in ranges)
    results = []
    with progress(total, label) as advance:
        for outcome, finished in zip(outcomes, ranges, strict=True):
            results.append(outcome)
            advance(len(finished))
    return results


def stream(key: list[int], index: int) -> np.random.Generator:
    """Return stream number `index` of the family `key`."""
    return np.random.default_rng([*key, index])
