"""The box that a problem lives on."""

from typing import Any

import numpy as np

from ..parameters import SettingsError
from ..support.arrays import LARGEST_BOUND, Floats, frozen
from ..support.files import quote
from ..support.warning import warn


def checked_bounds(bounds: Any, fixed: bool = False) -> Floats:
    """Return bounds as a read-only (D, 2) array, or say what is wrong. `fixed` lets some ends be equal."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)).tolist()
    try:
        box = np.array(bounds, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        box = np.empty(0)
    if box.shape == (2,):
        box = box[None]
    if box.ndim != 2 or box.shape[1] != 2 or not len(box):
        wanted = "one (low, high) pair for each variable"
    elif not (np.abs(box) <= LARGEST_BOUND).all():
        wanted = f"finite, within ±{LARGEST_BOUND:g}"
    elif (widths := np.diff(box)).min() < 0 or not (widths.any() if fixed else widths.all()):
        wanted = "pairs with low below high"
    else:
        if _is_corners(box) and (_written_like_corners(bounds) or not widths[0]) and box[0, 1] != box[1, 0]:
            warn(
                f"bounds were read as one (low, high) pair for each variable: {_spelled(box)}. {_other(box)}"
            )
        return frozen(box)
    advice = f" {_other(box)}" if _is_corners(box) else ""
    raise SettingsError({"bounds": f"bounds must be {wanted}, not {quote(bounds)}.{advice}"})


def _is_corners(box: Floats) -> bool:
    """Whether it makes sense as (lower, upper), which pyswarms and SciPy's least squares take."""
    return box.ndim == 2 and len(box) == 2 and box.size > 0 and bool((box[0] < box[1]).all())


def _written_like_corners(bounds: object) -> bool:
    """Two arrays, or a tuple of two lists. Pairs are written as tuples, or in a list or one array."""
    if isinstance(bounds, tuple):
        return not isinstance(bounds[0], tuple)
    return isinstance(bounds, list) and isinstance(bounds[0], np.ndarray)


def _other(box: Floats) -> str:
    return f"If they are (lower, upper), for the box {_spelled(box.T)}, pass list(zip(lower, upper))."


def _spelled(box: Floats) -> str:
    return " × ".join([f"[{low:g}, {high:g}]" for low, high in box[:3]] + ["…"] * (len(box) > 3))


def stretch(box: Floats) -> Floats:
    """By how much each side counts more. All 1, unless the box is a sliver: that is stretched to a cube.

    Sides that differ by a factor of three or more are probably in different units.
    """
    sides: Floats = np.ptp(box, axis=1)
    return sides.max() / sides if sides.max() >= 3 * sides.min() else np.ones(len(box))
