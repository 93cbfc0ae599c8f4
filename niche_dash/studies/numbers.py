"""Numbers as a person would print them."""

import math
import re
from collections.abc import Collection

_FITNESS_DIGITS = range(5, 13)
"""Beyond these, a difference may be no more than the rounding of the arithmetic."""
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def rounded(value: float, digits: int = 2) -> str:
    """In ASCII, such as 0.034, 1234 and 5.1e-9. A whole part under a million is kept whole."""
    if not math.isfinite(value):
        return str(value)
    if 10**digits - 0.5 <= abs(value) < 1e6:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.{digits}g}")


def telling_digits(means: Collection[float]) -> int:
    """The fewest significant digits that tell the means apart as well as the most would.

    They keep a whole part whole if they can, so that 1000001 never reads as 1e6.
    """
    whole = max((len(f"{abs(mean):.0f}") for mean in means), default=0)
    choices = range(whole, _FITNESS_DIGITS.stop) if whole in _FITNESS_DIGITS else _FITNESS_DIGITS
    distinct = {digits: len({f"{mean:.{digits}g}" for mean in means}) for digits in choices}
    return max(distinct, key=distinct.__getitem__)


def typeset(figures: str) -> str:
    """Text that holds only figures, with real minus signs and powers of ten."""
    powers = re.sub(r"(?<=\d)e(-?\d+)", lambda power: f"×10{power[1].translate(_RAISED)}", figures)
    return "–" if figures == "-" else powers.replace("-", "−").replace("inf", "∞")
