"""Provisional: replaced by the full family."""

import numpy as np

from .catalog import Benchmark, add
from .problem import Problem

add(
    Benchmark(
        "himmelblau",
        "Himmelblau",
        "Ring PSO paper",
        "Four equal peaks.",
        "200 − (x² + y − 11)² − (x + y² − 7)²",
        lambda d, i: Problem(
            lambda p: 200 - (p[:, 0] ** 2 + p[:, 1] - 11) ** 2 - (p[:, 0] + p[:, 1] ** 2 - 7) ** 2,
            [(-6, 6)] * 2,
            True,
            True,
            global_optima=[(3, 2), (-2.805118, 3.131313), (-3.779310, -3.283186), (3.584428, -1.848127)],
            accuracy=0.1,
            radius=0.5,
        ),
        (2,),
        2,
    )
)
add(
    Benchmark(
        "equal-maxima",
        "Equal maxima",
        "Ring PSO paper",
        "Five equal peaks.",
        "sin⁶(5πx)",
        lambda d, i: Problem(
            lambda p: np.sin(5 * np.pi * p[:, 0]) ** 6,
            [(0, 1)],
            True,
            True,
            global_optima=[0.1, 0.3, 0.5, 0.7, 0.9],
            radius=0.01,
        ),
        (1,),
        1,
    )
)
