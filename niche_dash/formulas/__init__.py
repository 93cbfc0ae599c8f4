"""Landscapes typed as mathematical text. The text is parsed, and never run as code."""

from .landscape import (
    DEFAULT_BOUNDS,
    DEFAULT_DIRECTION,
    DEFAULT_FORMULA,
    DIRECTION,
    formula_problem,
    read_formula_problem,
)
from .typeset import mathml

__all__ = [
    "DEFAULT_BOUNDS",
    "DEFAULT_DIRECTION",
    "DEFAULT_FORMULA",
    "DIRECTION",
    "formula_problem",
    "mathml",
    "read_formula_problem",
]
