"""Splitting long work into seeded tasks, and spreading them over cores."""

import gc
import os
import pickle
import struct
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from . import _checks, _global_generators
from ._progress import progress

T = TypeVar("T")

BATCH = 2**15  # numbers handled at once: a few arrays of this size fit in a core's cache
TASK = 2**22  # numbers per task: enough work to be worth sending to another process
# An array up to this size is copied to the other processes, and a larger one is shared through a
# file. That file is slower to read from, and joblib may wait a second before it can delete it.
_MAX_COPIED_BYTES = "16M"
_SECONDS_BETWEEN_COLLECTIONS = 2.0  # a collection takes a few hundredths of a second
_last_collection = time.monotonic()

# glibc hands freed memory back to the system until it has seen one large block freed, and
# fetching it again for every batch can double the run time. So allocate and free one such block.
np.empty(2**21)


def pieces(total: int, size: int) -> Iterator[int]:
    """Split `total` into pieces of `size` (at least 1) and a remainder."""
    size = max(1, size)
    return (min(size, total - start) for start in range(0, total, size))


def root_seed(rng: _checks.Seed) -> list[int]:
    """Draw the key from which all of a call's streams are seeded. See `stream`."""
    first, second = _checks.generator(rng).integers(2**63, size=2).tolist()
    # `stream` needs each number to fill two 32-bit words. One draw in two billion is too small.
    return [max(first, 2**32), max(second, 2**32)]


def _run_in_worker(task: Callable[[range], T], caller_pid: int, part: range) -> T:
    """Run a task. In another process, first free the copies of earlier tasks, now and then.

    A function from a notebook arrives with a copy of the global variables that it uses. The copy
    refers back to the function, so only the garbage collector can free it. If hundreds of megabytes
    of such copies pile up, joblib suspects a memory leak, replaces the process and warns.
    """
    global _last_collection
    is_due = time.monotonic() - _last_collection >= _SECONDS_BETWEEN_COLLECTIONS
    if is_due and os.getpid() != caller_pid:
        gc.collect()
        _last_collection = time.monotonic()
    return task(part)


def _run_in_parallel(task: Callable[[range], T], ranges: list[range], n_jobs: int) -> Iterator[T]:
    """Yield `task` of each range, from joblib's active backend."""
    from joblib import Parallel, delayed, effective_n_jobs, parallel

    backend, _ = parallel.get_active_backend()
    # The multiprocessing backend cannot send a nested function, which every task is. Loky, the
    # default, can, and uses local processes too.
    replace = isinstance(backend, parallel.MultiprocessingBackend)
    pool = Parallel(
        n_jobs,
        backend="loky" if replace else None,
        return_as="generator" if replace or backend.supports_return_generator else "list",
        # Each batch carries a copy of the task and its data, so send only ten batches per core.
        batch_size=max(1, len(ranges) // (10 * effective_n_jobs(n_jobs))),
        max_nbytes=_MAX_COPIED_BYTES,
        mmap_mode="c",  # a shared array is copied only where a model writes to it
    )
    in_worker = partial(_run_in_worker, task, os.getpid())
    try:
        yield from pool(delayed(in_worker)(r) for r in ranges)
    except pickle.PicklingError as error:
        error.add_note(
            "Your function uses something that cannot be sent to another process, such as an "
            "open file or a lock. Create that inside the function, or use n_jobs=1."
        )
        raise


def _without_stop_iteration(task: Callable[[range], T], part: range) -> T:
    """Run a task, and turn a StopIteration into an error.

    Otherwise the loop over the tasks would take the StopIteration to mean that all were finished.
    """
    try:
        return task(part)
    except StopIteration as stop:
        error = RuntimeError(
            "Your function raised StopIteration: it called next() on something that had no values "
            "left. If it replays data, start a new iterator in each run, and stop where they end."
        )
        for note in getattr(stop, "__notes__", []):
            error.add_note(note)
        raise error from stop


def run_tasks(
    task: Callable[[range], T], total: int, size: int, *, n_jobs: int, label: str
) -> list[T]:
    """Split ``range(total)`` into ranges of `size`, and return `task` of each, in order."""
    if n_jobs != -1:
        n_jobs = _checks.count(n_jobs, "n_jobs (or -1 for every core)")
    size = max(1, size)
    ranges = [range(start, min(start + size, total)) for start in range(0, total, size)]
    task = partial(_without_stop_iteration, task)
    # If this thread holds the lock on the global generators, tasks on other threads could deadlock.
    if n_jobs == 1 or len(ranges) == 1 or _global_generators.are_held_by_this_thread():
        outcomes: Iterator[T] = map(task, ranges)
    else:
        outcomes = _run_in_parallel(task, ranges, n_jobs)
    results = []
    with progress(total, label) as advance:
        for outcome, finished in zip(outcomes, ranges, strict=True):
            results.append(outcome)
            advance(len(finished))
    return results


def stream(key: list[int], index: int) -> np.random.Generator:
    """Return stream number `index` of the family `key`, which is ``default_rng([*key, index])``.

    NumPy cuts such a seed into 32-bit words, and starts twice as fast if that is done for it.
    """
    packed = struct.pack("<QQI", *key, index)  # two 64-bit integers and a 32-bit one
    return np.random.default_rng(np.frombuffer(packed, dtype="<u4"))
