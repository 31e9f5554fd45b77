"""How rough a table is: what its differences show, and to what it was rounded."""

from collections.abc import Iterator

import numpy as np

from .._arrays import EPS, Array

# Noise shows by this order of differences, and no higher one is formed.
_HIGHEST = 60
# The differences have stopped falling once they are within this factor of the least of them.
_LEVEL = 3
# A ladder needs this many degrees beyond the last useful one, to have something to compare with.
_SPARE = 4
# A quotient this near a whole number is one. A whole column does not come so near by chance.
_WHOLE = 1e-3
# Rounding would show in the differences. If they fall below this share of it, the data are exact.
_EXACT = 1e-3


def differences(z: Array, y: Array) -> Iterator[Array]:
    """The divided differences of orders 1, 2, ..., each with the axes (run of nodes, column).

    Each is divided by the sum of the sizes of its coefficients, so that it stays the size of the
    data on any spacing. On equal steps the second is (y[0] - 2 y[1] + y[2]) / 4.
    """
    z = z[:, None]
    log_sum = np.zeros(z.shape)  # The sums themselves would overflow.
    for order in range(1, len(z)):
        left, right = log_sum[:-1], log_sum[1:]
        # The right difference's share in the sum of the sizes of both differences' coefficients.
        share = 1 / (1 + np.exp(left - right))
        y = share * y[1:] - (1 - share) * y[:-1]
        log_sum = np.maximum(left, right) - np.log(
            np.maximum(share, 1 - share) * (z[order:] - z[:-order])
        )
        yield y


def roughness(z: Array, y: Array) -> Array:
    """The size of the differences, with the axes (order, place, column).

    The places are the left end, the right end and anywhere. For smooth data the sizes fall with
    the order until noise takes over. The factor √order makes a jump look the same at every order.
    """
    sizes = []
    highest = min((len(z) + 1) // 2, _HIGHEST)  # Beyond half, too few differences are left.
    for order, difference in zip(range(1, highest + 1), differences(z, y), strict=False):
        size = np.sqrt(order) * np.abs(difference)
        sizes.append([size[:2].max(axis=0), size[-2:].max(axis=0), size.max(axis=0)])
    return np.array(sizes)


def highest_useful_degree(sizes: Array) -> int:
    """From the sizes (order, column): twice the order at which they stop falling, and some more."""
    largest = sizes.max(axis=1)
    order = 1 + int(np.argmax(largest <= _LEVEL * largest.min() + EPS))
    return 2 * order + _SPARE


def _are_multiples(values: Array, unit: Array) -> Array | np.bool_:
    """For each column. 0 / 0 counts as whole."""
    quotients = values / unit
    return ~(np.abs(quotients - np.rint(quotients)) > _WHOLE).any(axis=0)


def rounding(y: Array, exponent: int, unresolved: Array) -> Array:
    """Half a unit in the last place of each datum, or zero if its column does not look rounded.

    The user's data are y * 2**exponent. For 0.87258 and 19809 the units are 1e-5 and 1.
    `unresolved` is the least size that each column's differences reach.
    """
    resolution = EPS / _WHOLE  # Doubles cannot show multiples of a finer unit.

    third_value = ((y.min(axis=0) < y) & (y < y.max(axis=0))).any(axis=0)

    # Significant figures: the fewest with which all entries can be written. But just two values
    # of one figure, such as 1 and 2, are a switch and no rounded curve. A table often ends at
    # exactly 1 or 100, so a power of ten belongs to the decade below it.
    power = np.ceil(np.log10(np.ldexp(np.abs(y), exponent))) - 1
    decade = np.ldexp(10**power, -exponent)
    unit = np.zeros(y.shape)
    for place in 10.0 ** np.arange(np.ceil(np.log10(resolution)), 1):
        fits = _are_multiples(y, place * decade) & (third_value | (place < 1))
        unit = np.where(fits, place * decade, unit)

    # One unit for all entries, such as a last decimal or the step of a converter. It shows as the
    # least change of step, unless that is a switch or a single corner.
    steps = np.diff(y, axis=0)
    changes = np.abs(np.diff(steps, axis=0))
    least = changes.min(axis=0, where=changes > resolution, initial=np.inf)
    several = (changes > resolution).sum(axis=0) > 2
    unit = np.where(
        _are_multiples(steps, least) & several & third_value, np.fmax(unit, least), unit
    )

    # A rounded curve goes from one plateau to the next by one unit. A longer step is a true jump.
    coarsest = unit.max(axis=0)
    between_plateaus = (steps[:-2] == 0) & (steps[2:] == 0)
    jumps = (between_plateaus & (np.rint(np.abs(steps[1:-1]) / coarsest) > 1)).any(axis=0)
    # Rounding makes single steps longer or shorter. Steps that all come in runs were chosen, as in
    # 0, 10, 20, 30, 50, 70, 90. The first and the last may be odd.
    repeated = changes <= resolution
    round_steps = repeated.any(axis=0) & (repeated[:-1] | repeated[1:]).all(axis=0)
    # The coarsest unit may belong to one entry at an end, which high differences hardly see.
    exact = unresolved < _EXACT * np.median(unit, axis=0)
    return np.where(jumps | round_steps | exact, 0, unit / 2)
