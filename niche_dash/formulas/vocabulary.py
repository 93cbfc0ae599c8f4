"""The functions and constants that a formula may name."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from scipy import special


class Function(NamedTuple):
    apply: Callable[..., Any]
    fewest: int = 1
    most: float = 1


def _log(value: Any, base: Any = None) -> Any:
    return np.log(value) if base is None else np.log(value) / np.log(base)


def _many(pairwise: Callable[[Any, Any], Any]) -> Function:
    return Function(lambda *values: reduce(pairwise, values), 2, math.inf)


INVERSES = {name: f"arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}
LOGARITHMS = frozenset({"ln", "log", "log2", "log10"})

_NUMPY = ("exp", "exp2", "expm1", "log2", "log10", "log1p", "sqrt", "cbrt", "square", "abs", "sign")
FUNCTIONS = {
    **{name: Function(getattr(np, name)) for name in (*INVERSES, *INVERSES.values(), *_NUMPY)},
    "sec": Function(lambda value: 1 / np.cos(value)),
    "csc": Function(lambda value: 1 / np.sin(value)),
    "cot": Function(lambda value: 1 / np.tan(value)),
    "sech": Function(lambda value: 1 / np.cosh(value)),
    "ln": Function(np.log),
    "log": Function(_log, 1, 2),
    "floor": Function(np.floor),
    "ceil": Function(np.ceil),
    "round": Function(np.round),
    "erf": Function(special.erf),
    "gamma": Function(special.gamma),
    "min": _many(np.minimum),
    "max": _many(np.maximum),
    "hypot": _many(np.hypot),
    "arctan2": Function(np.arctan2, 2, 2),
    "mod": Function(np.mod, 2, 2),
    "pow": Function(np.power, 2, 2),
    "clip": Function(np.clip, 3, 3),
    "where": Function(np.where, 3, 3),
    "not": Function(lambda value: np.equal(value, 0) * 1.0),
}

CONSTANTS = {"π": math.pi, "e": math.e, "∞": math.inf, "nan": math.nan}

SYNONYMS = {
    **{f"a{name}": inverse for name, inverse in INVERSES.items()},
    "atan2": "arctan2",
    "cosec": "csc",
    "absolute": "abs",
    "fabs": "abs",
    "sgn": "sign",
    "minimum": "min",
    "maximum": "max",
    "power": "pow",
    "pi": "π",
    "inf": "∞",
}
