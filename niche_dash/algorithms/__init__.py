"""The algorithms, one module per method, and the pieces that they share."""

from ..support.registry import import_modules
from .catalog import ALGORITHMS, Algorithm, Overlay, algorithm, get_algorithm

__all__ = ["ALGORITHMS", "Algorithm", "Overlay", "algorithm", "get_algorithm"]

import_modules(__name__)
BUILT_IN_ALGORITHMS = frozenset(ALGORITHMS)
