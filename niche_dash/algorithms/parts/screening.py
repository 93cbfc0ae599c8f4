"""Many nearest neighbors at once, from rough distances, with a proof for each point that they sufficed.

A 32-bit key holds a squared distance in its high bits and an index in its low ones. NumPy partitions such
keys twice as fast as exact distances, and they come out with their indices.
"""

import numpy as np

from ...support.arrays import Floats, Indices

_ROWS = 64
"""At a time, so that they stay in the processor's cache."""
_MANTISSA = 23


def worth_screening(total: int, count: int) -> bool:
    """Whether the bits that an index leaves can mostly tell neighbor number `count` from the next."""
    return count << (total - 1).bit_length() < 1 << (_MANTISSA - 1)


def screen(points: Floats, count: int) -> tuple[Indices, Indices]:
    """Each point's `count` nearest others, by rising index, and the rows that were too close to call."""
    total, dimension = points.shape
    low = np.int32(2 ** (total - 1).bit_length() - 1)
    index = np.tile(np.arange(total, dtype=np.int32), (_ROWS, 1))
    centered = points.T.copy()
    centered -= centered.mean(axis=1, keepdims=True)
    squares, ones = np.einsum("di,di->i", centered, centered), np.ones(total)
    # Their product is |a|² + |b|² − 2a·b.
    left, right = np.vstack([squares, ones, centered]).T, np.vstack([ones, squares, -2 * centered])
    first = np.empty((total, count + 1), dtype=np.int32)
    with np.errstate(over="ignore", invalid="ignore"):
        for start in range(0, total, _ROWS):
            keys = (left[start : start + _ROWS] @ right).astype(np.float32).view(np.int32)
            keys.ravel()[start :: total + 1] = 2**31 - 1  # Itself, last of all.
            keys &= ~low
            keys |= index[: len(keys)]
            keys.partition(count)
            first[start : start + _ROWS] = keys[:, : count + 1]
        last_in = (first[:, :count].max(axis=1) | low).view(np.float32)
        first_out = (first[:, count] & ~low).view(np.float32)
        # Generous bounds on the rounding of the product, and of its conversion.
        error = 32 * (dimension + 2) * np.finfo(np.float64).eps * squares.max() + np.finfo(np.float32).tiny
        certain = first_out * (1 - 2.0**-21) - last_in > error
    near = first[:, :count] & low
    near.sort()
    return near.astype(np.intp), np.flatnonzero(~certain)
