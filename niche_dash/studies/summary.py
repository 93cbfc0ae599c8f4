"""What a study's rows say: estimates with intervals, paired tests and ranks."""

import itertools
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..parameters import Parameter
from .reading import read_results
from .statistics import holm, mean_interval, rate_interval, signed_rank_test

MEASURES = ("peak_ratio", "success", "evaluations_to_all", "best_fitness", "position_error")
MEASURE = Parameter("measure", None, "What variants are compared by.", choices=MEASURES, label="Measure")

SIGNIFICANCE = 0.05

_PAIR_COLUMNS = ["case", "measure", "first", "second", "pairs", "effect", "p", "p_holm", "better"]


@dataclass(frozen=True, eq=False)
class Summary:
    estimates: pd.DataFrame
    """A row per case and variant: means, with `_low` and `_high` ends of 95% intervals."""
    pairs: pd.DataFrame
    """A row per case and pair of variants. `effect`, from −1 to 1, is positive if `first` is better."""
    ranks: pd.DataFrame
    """A row per variant, best first: its mean rank over the cases on which every variant has a score."""


def summarize(results: pd.DataFrame | str | os.PathLike[str], measure: str | None = None) -> Summary:
    """Failed runs are counted and left out. Tests pair runs by seed, and Holm's family is one case.

    `results` is a study's table, or the path of its file.
    By default, variants are compared by peak ratio or, on a problem with no known peak, by best fitness.
    """
    measure = MEASURE.parse(measure)
    if not isinstance(results, pd.DataFrame):
        results = read_results(results)
    estimates, pairs, places = [], [], []
    variants = list(results["variant"].unique())
    for case, rows in results.groupby("case", sort=False):
        for variant in variants:
            if len(own := rows[rows["variant"] == variant]):
                estimates.append({"case": case, "variant": variant} | _estimates(own))
        finished = rows[rows["error"] == ""]
        chosen = measure or ("peak_ratio" if finished["peak_ratio"].notna().any() else "best_fitness")
        merits = finished.assign(merit=_merit(finished, chosen))
        by_seed = merits.pivot(index="seed", columns="variant", values="merit").reindex(columns=variants)
        pairs += [{"case": case, "measure": chosen} | test for test in _tests(by_seed)]
        with np.errstate(invalid="ignore", over="ignore"):
            means = by_seed.mean()
        if means.notna().all():
            places.append(means.rank(ascending=False))
    mean_ranks = pd.DataFrame(places, columns=variants, dtype=float).mean().to_numpy()
    ranks = pd.DataFrame({"variant": variants, "mean_rank": mean_ranks, "cases": len(places)})
    return Summary(
        pd.DataFrame(estimates),
        pd.DataFrame(pairs, columns=_PAIR_COLUMNS),
        ranks.sort_values("mean_rank", kind="stable", ignore_index=True),
    )


def _estimates(rows: pd.DataFrame) -> dict[str, Any]:
    finished = rows[rows["error"] == ""]
    total, success = finished["peaks_total"].astype(float).max(), finished["success"].dropna()
    # A run that is given only iterations has no budget but what it used.
    longest = finished["evaluations"].fillna(finished["evaluations_used"]).astype(float).max()
    intervals: dict[str, Iterable[float]] = {
        "peaks_found": np.clip(mean_interval(finished["peaks_found"].dropna()), 0, total),
        "peak_ratio": np.clip(mean_interval(finished["peak_ratio"].dropna()), 0, 1),
        "success_rate": rate_interval(int(success.sum()), len(success)),
        "evaluations_to_all": np.clip(mean_interval(finished["evaluations_to_all"].dropna()), 0, longest),
        "best_fitness": mean_interval(finished["best_fitness"].dropna()),
    }
    estimates = {"runs": len(finished), "failed": len(rows) - len(finished), "peaks_total": total}
    for name, interval in intervals.items():
        estimates |= zip((name, f"{name}_low", f"{name}_high"), interval, strict=True)
    return estimates | {"runs_reaching_all": finished["evaluations_to_all"].count()}


def _merit(rows: pd.DataFrame, measure: str) -> "pd.Series[float]":
    """Each run's score, higher being better."""
    if measure == "peak_ratio":
        # Whole counts tie exactly, where differences of ratios would not.
        return rows["peaks_found"].astype(float)
    values = rows[measure].astype(float)
    if measure == "evaluations_to_all":
        # A run that never held them all is charged the longest run of the case, however early it stopped.
        return -values.fillna(rows["evaluations_used"].astype(float).max()).where(rows["peaks_total"] > 0)
    if measure == "best_fitness":
        return values.where(rows["direction"] == "maximize", -values).fillna(-np.inf)
    return values if measure == "success" else -values


def _tests(by_seed: pd.DataFrame) -> list[dict[str, Any]]:
    tests: list[dict[str, Any]] = []
    for first, second in itertools.combinations(by_seed.columns, 2):
        if len(both := by_seed[[first, second]].dropna().to_numpy(dtype=float)):
            p, effect = signed_rank_test(both[:, 0], both[:, 1])
            tests.append({"first": first, "second": second, "pairs": len(both), "effect": effect, "p": p})
    for test, adjusted in zip(tests, holm([test["p"] for test in tests]), strict=True):
        leader = test["first"] if test["effect"] > 0 else test["second"]
        test |= {"p_holm": adjusted, "better": leader if adjusted < SIGNIFICANCE else ""}
    return tests
