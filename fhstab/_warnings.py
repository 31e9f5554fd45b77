"""What a constructor says when the interpolant that it built should not be trusted."""

import warnings

import numpy as np

from . import _swing
from ._engine import lebesgue
from ._engine.kernel import Kernel
from ._input.samples import Samples

# A constant of 1e8 puts half of a double's digits at risk.
ILL_CONDITIONED = 1e8


class ConditioningWarning(UserWarning):
    """The interpolant should not be trusted. The message says why, and what to do.

    A constructor warns if the Lebesgue constant is above 1e8, or if the curve swings far outside
    the data beside it. `fit` also warns of a flaw in the table that spoils the curve far from it,
    of nodes that differ only by rounding, and of tables on which a spline would clearly do better.
    """

    __module__ = "fhstab"


def call_with_splines(samples: Samples, noise: float | None = None) -> str:
    """The one remedy that we print as code. It works on whatever x and y the user passed."""
    options = "" if noise is None else f"noise={noise!r}, "
    if samples.axis:
        options += f"axis={samples.axis}, "
    return f"    r = fhstab.fit(x, y, {options}splines=True)"


def _fault(samples: Samples, kernel: Kernel) -> str | None:
    if (constant := lebesgue.above(kernel, ILL_CONDITIONED)) is not None:
        return (
            f"the Lebesgue constant is about {constant:.1e}, so errors in y can grow by that factor"
        )
    if (swing := _swing.find(samples, kernel)) is not None:
        return (
            f"the curve swings to {swing.value:.6g} at {swing.t:.10g}, where the data beside it "
            f"lie between {swing.low:.6g} and {swing.high:.6g} and the Lebesgue function is "
            f"{swing.lebesgue:.2g}"
        )
    return None


def warn_if_untrustworthy(samples: Samples, kernel: Kernel, remedy: str) -> None:
    with np.errstate(all="ignore"):
        if (fault := _fault(samples, kernel)) is None:
            return
        if not kernel.uniform:
            steps = np.diff(kernel.z)
            remedy += (
                f", or even out the spacing of x (its longest step is "
                f"{steps.max() / steps.min():.3g} times its shortest) or split the data "
                "where the spacing jumps"
            )
    warnings.warn(
        f"{fault}; {remedy}. Or let the data choose the method:\n{call_with_splines(samples)}",
        ConditioningWarning,
        stacklevel=4,
    )
