"""L'Ecuyer's generator MRG32k3a, with Law and Kelton's numbered streams."""

from functools import cache
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from .. import _checks, _work

# Two recursions, x[n] = (a . (x[n-3], x[n-2], x[n-1])) mod m, as (a, m).
_RECURSIONS = (((-810728, 1403580, 0), 4294967087), ((-1370589, 0, 527612), 4294944443))
_M1 = _RECURSIONS[0][1]
_STREAM_LENGTH = 10**16
_BLOCK = 4096


def _jump(state: list[int], a: tuple[int, int, int], m: int, steps: int) -> list[int]:
    """Advance a recursion by squaring its matrix, in time that grows with log(steps)."""
    matrix = np.array([[0, 1, 0], [0, 0, 1], a], dtype=object)  # Python integers cannot overflow
    vector = np.array(state, dtype=object)
    while steps:
        if steps % 2:
            vector = matrix @ vector % m
        matrix, steps = matrix @ matrix % m, steps // 2
    return list(vector)


@cache
def _weights(a: tuple[int, int, int], m: int) -> NDArray[np.uint64]:
    """Return w such that the k-th next value is (w[:, k] . state) mod m, for a whole block."""
    rows = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    for row in rows:
        for _ in range(_BLOCK):
            row.append((a[0] * row[-3] + a[1] * row[-2] + a[2] * row[-1]) % m)
    return np.array(rows, dtype=np.uint64)[:, 3:]


class MRG32k3a:
    """L'Ecuyer's combined multiple recursive generator.

    Use it to follow a study that names one of Law and Kelton's streams. It can be the `rng`
    of `mm1_runs`. For new work, NumPy's default generator is several times faster.

    Parameters
    ----------
    stream : int, default 1
        Stream k starts from the state (0, 0, 1; 0, 0, 1) advanced by ``k * 10**16`` steps.

    Examples
    --------
    >>> MRG32k3a(stream=1).random(3).round(6)
    array([0.520417, 0.420422, 0.492107])
    """

    def __init__(self, stream: int = 1) -> None:
        self._stream = _checks.count(stream, "stream")
        steps = self._stream * _STREAM_LENGTH
        self._state = [_jump([0, 0, 1], a, m, steps) for a, m in _RECURSIONS]

    def __repr__(self) -> str:
        return f"MRG32k3a(stream={self._stream})"

    @property
    def state(self) -> tuple[int, ...]:
        """The last three values of each of the two recursions, oldest first."""
        return (*self._state[0], *self._state[1])

    @overload
    def random(self, size: None = None) -> float: ...
    @overload
    def random(self, size: int | tuple[int, ...]) -> _checks.Array: ...
    def random(self, size: int | tuple[int, ...] | None = None) -> Any:
        """Return the next uniforms, strictly between 0 and 1: a float, or an array of `size`."""
        if size is None:
            return float(self._block(1)[0])
        out = np.empty(_checks.shape(size))
        flat = out.reshape(-1)
        for i, n in enumerate(_work.pieces(flat.size, _BLOCK)):
            flat[i * _BLOCK : i * _BLOCK + n] = self._block(n)
        return out

    def _block(self, n: int) -> _checks.Array:
        parts = []
        for state, (a, m) in zip(self._state, _RECURSIONS, strict=True):
            terms = _weights(a, m)[:, :n] * np.array(state, dtype=np.uint64)[:, None]
            values = (terms % m).sum(axis=0) % m  # each product is below 2**64
            state[:] = (state + values[-3:].tolist())[-3:]
            parts.append(values.astype(np.int64))
        z = (parts[0] - parts[1]) % _M1
        return np.where(z == 0, _M1, z) * (1 / (_M1 + 1))
