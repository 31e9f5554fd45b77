"""Floater-Hormann interpolation, usual and extended, with its stability theory.

>>> import numpy as np, fhstab
>>> x = np.linspace(-1, 1, 41)
>>> r = fhstab.FloaterHormann(x, np.exp(x), d=6)
>>> print(f"{r(0.123):.9f} {np.exp(0.123):.9f}")
1.130884421 1.130884421
"""

import sys as _sys

from . import custom, extrapolation, formulas, multiprecision, paper, plotting, stability
from ._exact.weights import equispaced_weights
from ._families import ExtendedFloaterHormann, FloaterHormann
from ._fit import fit
from ._interpolant import Interpolant
from ._warnings import ConditioningWarning
from .extrapolation import extrapolation_matrices

__version__ = "1.3.0"

__all__ = [
    "ConditioningWarning",
    "ExtendedFloaterHormann",
    "FloaterHormann",
    "Interpolant",
    "custom",
    "equispaced_weights",
    "extrapolation",
    "extrapolation_matrices",
    "fit",
    "formulas",
    "multiprecision",
    "paper",
    "plotting",
    "stability",
]

# Pickles of format 1 find AlternatingRounding and equispaced_weights under these names.
_sys.modules[f"{__name__}._rounding"] = extrapolation
_sys.modules[f"{__name__}._weights"] = _sys.modules[__name__]
