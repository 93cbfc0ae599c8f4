"""How each algorithm fared on the CEC 2013 niching benchmark. `benchmarks/cec2013.py` writes the figures."""

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

FILE = Path(__file__).with_suffix(".csv")


class Standing(NamedTuple):
    ratio: float
    """The mean peak ratio over 20 problems and five accuracies, with default parameters."""
    runs: int


@cache
def peak_ratios() -> Mapping[str, Standing]:
    """By algorithm key, best first. An algorithm that has not been measured is absent."""
    with FILE.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return MappingProxyType(
        {row["algorithm"]: Standing(float(row["peak_ratio"]), int(row["runs"])) for row in rows}
    )
