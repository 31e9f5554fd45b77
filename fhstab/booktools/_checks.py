"""The checks of a notebook, which report a claim and do not stop the run."""

import sys
import warnings
from collections.abc import Sequence
from numbers import Number
from typing import Any

import numpy as np

from ._snapshot import _global_names

# What the checks have defined so far. Later checks see these names, and the reader does not.
_NAMES: dict[str, Any] = {}

_FALSE = "This claim of the text no longer holds: {}"
_UNCHECKED = "This claim of the text could not be checked: {} "
_NO_ASSERTIONS = "Python is skipping all assertions. Start it without PYTHONOPTIMIZE or -O."
_NAN = "The check met a NaN. Is your function defined wherever it is evaluated?"
_TOO_EARLY = "It needs an earlier cell, which has not run to its end."
_MISFIT = "It may still be true, but its check does not fit your changes."


class Checked:
    """Run a check in a `with` block. If it fails, print the claim and go on.

    The reader's variables are the same afterwards, unless the block changes one in place.
    """

    # A notebook lists here the names that its checks take from one another. For any other name,
    # a check sees the reader's variable if there is one. Downloaded notebooks set this attribute.
    _handed_on: Sequence[str] = ()

    def __init__(self, claim: str) -> None:
        self.claim = claim

    def __enter__(self) -> None:
        self._namespace = sys._getframe(1).f_globals
        self._readers = dict(self._namespace)
        for name in self._handed_on:
            self._namespace.pop(name, None)
        self._namespace.update(_NAMES | self._namespace)
        # A warning from folded code would be about nothing that the reader can see.
        self._recorder = warnings.catch_warnings(record=True, action="always")
        self._warnings = self._recorder.__enter__()

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> bool:
        self._recorder.__exit__(None, None, None)
        verdict = self._verdict(error, traceback)
        for name in list(self._namespace):
            if name in self._handed_on or name not in self._readers:
                _NAMES[name] = self._namespace.pop(name)
        self._namespace.update(self._readers)
        if verdict:
            print(verdict.format(self.claim), file=sys.stderr)
        return isinstance(error, Exception)

    def _verdict(self, error: BaseException | None, traceback: Any) -> str | None:
        """What to tell the reader, with a place for the claim."""
        if error is None:
            return _UNCHECKED + _NO_ASSERTIONS if sys.flags.optimize else None
        if not isinstance(error, Exception):
            return None  # The reader has interrupted the kernel.
        if isinstance(error, NameError):
            return _UNCHECKED + _TOO_EARLY
        if self._met_nan(traceback):
            return _UNCHECKED + _NAN
        return _FALSE if isinstance(error, AssertionError) else _UNCHECKED + _MISFIT

    def _met_nan(self, traceback: Any) -> bool:
        """Whether NumPy made a NaN during the check, or a variable that it reads holds one."""
        if any("invalid value" in str(warning.message) for warning in self._warnings):
            return True
        names = _global_names(traceback.tb_frame.f_code)
        return any(_holds_nan(self._namespace.get(name)) for name in names)


def _holds_nan(value: Any) -> bool:
    if isinstance(value, dict):
        return _holds_nan(list(value.values()))
    if isinstance(value, list | tuple):
        return any(map(_holds_nan, value))
    return isinstance(value, Number | np.ndarray) and bool(np.any(value != value))
