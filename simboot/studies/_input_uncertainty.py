"""Input uncertainty: how the sampling error in a model's input data affects its output."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from .. import _checks
from .._calls import record_result
from .._checks import Array
from .._errors import warn
from .._printing import format_number
from ..inference._interval import Interval
from ..inference._ranks import ranks_of
from ..inference._replicate import run_on_streams
from ..inference.independent._anova import VarianceComponents, variance_components
from ..models._arrivals import PoissonArrivals
from ..models._ecdf import InterpolatedECDF
from ..models._fitted import FittedDistribution
from .column._diagnostics import diagnose


@dataclass(frozen=True, eq=False, repr=False)
class InputUncertaintyResult:
    """The result of `input_uncertainty`.

    Attributes
    ----------
    estimate : float
        The mean output with the inputs as fitted, not resampled.
    outputs : ndarray
        The model's outputs, with a row for each resample and a column for each replication.
    components : VarianceComponents
        Their analysis of variance.
    """

    estimate: float
    outputs: Array
    components: VarianceComponents

    def __post_init__(self) -> None:
        record_result(self)

    @property
    def input_variance(self) -> float:
        """The variance that the input data cause. More runs do not shrink it.

        Read it as a rough size, and not to the four digits that are printed. In a busy queue a
        few nearly overloaded resamples decide it, so at the default number of resamples another
        seed can halve it or double it. The limits of `interval` are far steadier.
        """
        return self.components.between

    @property
    def simulation_variance(self) -> float:
        """The variance of one run, for given inputs."""
        return self.components.within

    def _input_share(self) -> float:
        """Return the share of the variance of a resample's mean that its inputs cause.

        The outputs are replaced by the normal scores of their ranks, because otherwise a few
        overloaded resamples would decide the share alone.
        """
        b, r = self.outputs.shape  # resamples, and replications of each
        ranks = ranks_of(self.outputs)
        scores = special.ndtri((ranks - 0.5) / (b * r)).reshape(b, r)
        total = scores.mean(axis=1).var(ddof=1)
        from_runs = scores.var(axis=1, ddof=1).mean() / r
        noise_share = min(from_runs / total, 1) if total else 1  # the share that the runs cause
        # The standard error of that share, which is a ratio of two variances.
        error = noise_share * math.sqrt(2 / (b - 1) + 2 / (b * (r - 1)))
        if 1 - noise_share < error:
            warn(
                "The runs' noise hides the inputs' effect, so the interval may be too wide; raise "
                "n_replications or n_resamples, or make longer runs."
            )
        # Adding 1 / b allows for the error of the interval's centre, which comes from b resamples.
        return float(min(max(1 - noise_share, error) + 1 / b, 1))

    def interval(self, confidence_level: float = 0.95, method: str = "percentile") -> Interval:
        """Return an interval for the true mean output, from the resamples' mean outputs.

        The default is the plain method, which errs on the wide side. Use "shrinkage" unless
        `input_variance` is well above ``simulation_variance / n_replications``, when the two agree.
        If an input is a `PoissonArrivals`, keep the default, because chapter 4 finds that
        "shrinkage" then covers too rarely from a few days of arrivals.

        Parameters
        ----------
        confidence_level : float, default 0.95
            A fraction between 0 and 1.
        method : {"percentile", "shrinkage"}
            "percentile" reads the means' quantiles. It includes the noise of a few replications,
            and so covers too often. "shrinkage" reads them nearer the middle, where the inputs'
            effect alone would put them.

        Returns
        -------
        Interval

        Examples
        --------
        >>> def noisy(job, rng):
        ...     return job.sample(4, rng=rng).mean()
        >>> result = input_uncertainty(noisy, range(1, 21), rng=1)
        >>> round(result.interval(0.9, "shrinkage").width / result.interval(0.9).width, 1)
        0.7
        """
        tail = (1 - _checks.confidence_level(confidence_level)) / 2
        method = _checks.choice(method, "method", ("percentile", "shrinkage"))
        if method == "shrinkage":  # ndtri is norm.ppf, and ndtr is norm.cdf
            z = special.ndtri(tail) * math.sqrt(self._input_share())
            tail = float(special.ndtr(z))
        needed = math.ceil(round(1 / tail, 6)) - 1
        if needed > len(self.outputs):
            warn(f"The interval is too short: this level needs n_resamples of {needed} or more.")
        # The level (B + 1) p keeps the coverage right even for a few dozen resamples.
        low, high = np.quantile(self.outputs.mean(axis=1), [tail, 1 - tail], method="weibull")
        if low == high:
            warn("The resamples give one output, so the interval has no width; run longer.")
        return Interval(low, high, self.estimate, confidence_level, method)

    def __repr__(self) -> str:
        return (
            f"InputUncertaintyResult(estimate={format_number(self.estimate)}, "
            f"input_variance={format_number(self.input_variance)}, "
            f"simulation_variance={format_number(self.simulation_variance)})"
        )


_Input: TypeAlias = InterpolatedECDF | FittedDistribution | PoissonArrivals


def _as_inputs(data: Any) -> list[_Input]:
    """Return a distribution for each input. A tuple of plain numbers is one sample."""
    is_several = isinstance(data, tuple) and any(
        isinstance(item, _Input) or np.iterable(item) for item in data
    )
    inputs = []
    for item in data if is_several else [data]:
        if not isinstance(item, _Input):
            item = InterpolatedECDF(_checks.sample(item, "data", at_least=2))
        inputs.append(item)
    return inputs


def _warn_if_not_independent(inputs: list[_Input]) -> None:
    """Warn of each input whose observations, in the order given, drift or are correlated."""
    for position, source in enumerate(inputs):
        if isinstance(source, PoissonArrivals):
            continue
        observations = source._data if isinstance(source, InterpolatedECDF) else source.data
        steps = np.diff(observations)
        if np.all(steps >= 0) or np.all(steps <= 0):
            continue  # the sample has been sorted, so its order says nothing
        checks = diagnose(observations, observations, warmup=0)
        if checks.stationary and not checks.correlated:
            continue
        name = "data" if len(inputs) == 1 else f"data[{position}]"
        finding = "are correlated with their neighbours" if checks.stationary else "show a drift"
        warn(
            f"The {len(observations):,} observations in {name} {finding}, in the order given, but "
            "the model draws them independently. That spreads any busy period over the whole run, "
            "so waits and queues may come out far too low, and the interval does not allow for "
            "it. If these are the gaps between arrivals, give "
            "PoissonArrivals(arrival_times, edges) in their place, as chapter 4 shows. For any "
            "other input, give each steady period an input of its own, or replay whole days. "
            "Chance alone raises this warning on about one independent sample in fifty."
        )


def _method_for_each(
    inputs: list[_Input], method: str | tuple[str | None, ...]
) -> list[str | None]:
    methods = list(method) if isinstance(method, tuple | list) else [method] * len(inputs)
    if len(methods) != len(inputs) or not any(methods):
        raise ValueError(
            f"method must be one name, or a tuple with a name or None for each of the "
            f"{len(inputs)} input(s), in which at least one is not None."
        )
    for x, name in zip(inputs, methods, strict=True):
        if name == "parametric" and isinstance(x, InterpolatedECDF):
            raise ValueError(
                "method='parametric' needs a family: pass a FittedDistribution as data."
            )
    return list(methods)


def input_uncertainty(
    model: Callable[..., float],
    data: Any,
    *,
    method: str | tuple[str | None, ...] = "bootstrap",
    n_resamples: int = 200,
    n_replications: int = 5,
    rng: _checks.Seed = None,
    n_jobs: int = 1,
) -> InputUncertaintyResult:
    """Rerun a model on resampled inputs, and split its error into input and simulation parts.

    Use it whenever a model's input distributions were estimated from data. It makes
    ``n_resamples * n_replications`` runs, and a tenth as many again for the estimate.

    It takes the observations of each input to be independent, and warns if they drift or are
    correlated in the order given. The gaps between real arrivals usually drift, because of a rush,
    so give `PoissonArrivals` for arrivals. The check cannot detect a rush in a sorted sample, and
    can miss a mild rush, so count the arrivals by time of day too.

    Parameters
    ----------
    model : callable
        ``model(*inputs, rng)`` makes one run and returns one number. It gets one distribution
        per input, and draws from it with ``.sample(size, rng=rng)``, or one value at a time
        from ``.draws(rng)``. From `PoissonArrivals` it draws a day, with ``.sample(rng=rng)``.
    data : array_like or an input model, or a tuple of these
        Independent inputs. An input model is an `InterpolatedECDF`, a `FittedDistribution` or
        `PoissonArrivals`. A plain sample becomes an `InterpolatedECDF`.
    method : str or tuple
        "bootstrap", "uniform" (for an `InterpolatedECDF`) or "parametric" (for a
        `FittedDistribution`). A tuple gives one for each input; None holds that input fixed,
        which shows how much the others contribute.
    n_resamples, n_replications : int
        The number of resampled sets of inputs, and of runs with each.
    rng, n_jobs
        As for `replicate`.

    Returns
    -------
    InputUncertaintyResult

    Examples
    --------
    >>> def total_time(job, rng):
    ...     return job.sample(100, rng=rng).sum()
    >>> result = input_uncertainty(total_time, [3, 9, 4, 1, 7, 12, 5, 2], rng=1)
    >>> result.input_variance > 5 * result.simulation_variance
    True
    """
    inputs = _as_inputs(data)
    methods = _method_for_each(inputs, method)
    _checks.model(model, "model", inputs=len(inputs))
    n_resamples = _checks.count(n_resamples, "n_resamples", at_least=2)
    n_replications = _checks.count(n_replications, "n_replications", at_least=2)
    _checks.repetitions(n_resamples * n_replications, "n_resamples times n_replications")
    _warn_if_not_independent(inputs)

    def runs_with(chosen: list[_Input], rng: np.random.Generator) -> list[float]:
        name = "The value that model returns"
        return [_checks.number(model(*chosen, rng), name) for _ in range(n_replications)]

    def runs_as_fitted(rng: np.random.Generator) -> list[float]:
        return runs_with(inputs, rng)

    def runs_with_a_resample(rng: np.random.Generator) -> list[float]:
        chosen = []
        for x, name in zip(inputs, methods, strict=True):
            chosen.append(x.resample(name, rng=rng) if name else x)
        return runs_with(chosen, rng)

    rng = _checks.generator(rng)
    # If a run fails, its error says how to repeat it. run_on_streams fills in {rng}.
    how_to_repeat = f"call model(*inputs, rng) up to {n_replications} times, after rng = {{rng}}"
    as_fitted = run_on_streams(
        runs_as_fitted, math.ceil(n_resamples / 10), rng, n_jobs, how_to_repeat
    )
    how_to_repeat += " and inputs = [x.resample(method, rng=rng) for x in inputs]"
    outputs = np.array(
        run_on_streams(runs_with_a_resample, n_resamples, rng, n_jobs, how_to_repeat)
    )
    return InputUncertaintyResult(float(np.mean(as_fitted)), outputs, variance_components(outputs))
