"""How many digits a number needs where it is one of a narrow range far from zero."""

import numpy as np

from .arrays import Floats

USUAL_DIGITS = 6
MOST_DIGITS = 15
"""Beyond these a float shows its rounding."""


def digits_for(values: Floats) -> int:
    """The usual significant digits, plus the leading ones that say nothing: 1000 to 1001 has three."""
    halves = values[np.isfinite(values)] / 2  # Their spread cannot overflow.
    if not len(halves) or not (spread := np.ptp(halves)):
        return USUAL_DIGITS
    return min(USUAL_DIGITS + int(np.log10(max(1, np.abs(halves).max() / spread))), MOST_DIGITS)
