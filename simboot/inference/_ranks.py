"""Ranks, for the checks that look at a whole series."""

import numpy as np

from .._checks import Array


def ranks_of(x: Array) -> Array:
    """Rank the values from 1 upwards, in one flat array. Ties share their mean rank.

    It is a faster ``scipy.stats.rankdata``.
    """
    _, places, counts = np.unique(x.ravel(), return_inverse=True, return_counts=True)
    last_ranks = counts.cumsum()
    return np.asarray((last_ranks - (counts - 1) / 2)[places])
