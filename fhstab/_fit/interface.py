"""From the user's table to the chosen interpolant, its estimate and its warnings."""

import warnings
from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import EPS, Integer, Real, exponent
from .._families import Barycentric, ExtendedFloaterHormann, FloaterHormann
from .._input import checks
from .._input.samples import Samples
from .._interpolant import Interpolant
from .._warnings import ConditioningWarning, call_with_splines
from . import advice
from .choice import compare
from .estimates import HUGE


@overload
def fit(
    x: ArrayLike,
    y: ArrayLike,
    *,
    noise: Real | None = None,
    axis: Integer = 0,
    splines: Literal[False] = False,
) -> FloaterHormann | ExtendedFloaterHormann: ...
@overload
def fit(
    x: ArrayLike,
    y: ArrayLike,
    *,
    noise: Real | None = None,
    axis: Integer = 0,
    splines: bool | np.bool_,
) -> Interpolant: ...
def fit(
    x: ArrayLike,
    y: ArrayLike,
    *,
    noise: Real | None = None,
    axis: Integer = 0,
    splines: bool | np.bool_ = False,
) -> Interpolant:
    """Interpolate with a family and degree chosen from the data, and estimate the error.

    The candidates are the usual interpolants with ``d`` up to 23 and, on equal spacing, the
    extended ones: by the Taylor rule up to 23, and by least squares on four windows up to 38.
    The choice is deterministic. The result passes through the data: it does not smooth them.

    Parameters
    ----------
    x, y, axis
        As in `FloaterHormann`. All components of an array-valued ``y`` share one choice.
    noise : float, optional
        A bound on the absolute error of each datum. Each candidate is charged this much times
        its Lebesgue constant. Without it, noise is judged from the data, and their rounding is
        guessed from their digits. With it, even with 0, there is no such guess.
    splines : bool
        Whether SciPy's interpolating splines of odd degree, from 1 to 11, are candidates too.
        Allow them for uneven nodes, and for data with corners, jumps or doubtful entries.

    Returns
    -------
    Interpolant
        A `FloaterHormann` or an `ExtendedFloaterHormann`, unless ``splines`` is true and a spline
        wins. A spline's ``d`` is its degree. It has every method of an `Interpolant`, but no
        barycentric weights.

        ``error_estimate`` estimates the largest error against the sampled function, over the
        interval and all components. It is no bound: it cannot see what falls between the samples.

    Warns
    -----
    ConditioningWarning
        If a flaw in the table, such as a wrong entry or a corner, spoils the result far from
        it; if the errors of the large values swamp the small ones; if a linear or cubic spline
        would clearly do better; or if the Lebesgue constant is above 1e8. With ``splines`` those
        are avoided. What is still reported are jumps, and nodes that differ only by rounding.
        The message says what to do.

    Examples
    --------
    >>> import numpy as np, fhstab
    >>> x, t = np.linspace(0, 2, 41), np.linspace(0, 2, 1001)
    >>> r = fhstab.fit(x, np.round(np.exp(x), 6), noise=5e-7)
    >>> bool(np.abs(r(t) - np.exp(t)).max() < r.error_estimate < 1e-5)
    True
    >>> x = np.logspace(0, 3, 31)
    >>> print(f"{fhstab.fit(x, 1 / x, splines=True).integrate():.3f} {np.log(1000):.3f}")
    6.908 6.908
    """
    if not isinstance(splines, bool | np.bool_):
        raise TypeError(f"splines must be True or False, not {splines!r}; fit chooses the degree")
    samples = Samples(x, y, axis)
    level = None if noise is None else checks.noise_level(noise, samples.value_unit)
    if not np.diff(samples.grid.z).all():
        raise ValueError(
            "the shortest step of x vanishes beside its largest node; interpolate in a variable "
            "such as log(x)"
        )
    with np.errstate(all="ignore"):
        # All columns get one scale, a power of two, since they share one estimate.
        scale = int(exponent(samples.unscaled))
        columns = np.ldexp(samples.unscaled, -scale)
        scaled_noise = None if level is None else min(np.ldexp(level, -scale), HUGE)
        comparison = compare(samples.grid, columns, scale, scaled_noise, bool(splines))
        winner = comparison.best_of_all() if splines else comparison.blend
        if winner is None:
            raise ValueError(
                "the spacing of x varies too much for any Floater-Hormann interpolant; interpolate "
                "in a variable such as log(x), or allow splines:\n"
                + call_with_splines(samples, level)
            )
        r = winner.build(samples)
        if isinstance(r, Barycentric):
            constant = r.lebesgue_constant()
        else:  # A spline's exact constant would take long on a long table.
            constant = comparison.sensitivity.amplification(winner)

        # A wild estimate says no more than that the data's own range is in doubt.
        error = min(
            comparison.error(winner, constant), (1 + constant) * np.ptp(columns, axis=0).max()
        )
        # Rounding the data and evaluating the interpolant each cost about ε Λ max|y|.
        error += 2 * EPS * constant * np.abs(columns).max()
        if np.iscomplexobj(samples.values):  # The real and the imaginary part can err together.
            error *= np.sqrt(2)
        r.error_estimate = float(np.ldexp(error, scale) + (level or 0) * constant)
        message = advice.warning(samples, comparison, winner, constant, level, bool(splines))
    if message:
        warnings.warn(message, ConditioningWarning, stacklevel=2)
    return r
