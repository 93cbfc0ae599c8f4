"""Array types, and the one way in which arrays are made immutable."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
AnyArray = NDArray[Any]

_Array = TypeVar("_Array", bound=AnyArray)


def frozen(array: _Array) -> _Array:
    """Return a read-only copy, so that the caller may go on changing its own."""
    copy = array.copy()
    copy.setflags(write=False)
    return copy
