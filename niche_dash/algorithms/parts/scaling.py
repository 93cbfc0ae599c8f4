"""Costs as masses, charges and shares of a roulette wheel."""

import numpy as np

from ...support.arrays import Floats, Indices

_HUGE = np.finfo(np.float64).max


def quality(cost: Floats) -> Floats:
    """(worst − cost) / (worst − best) along the last axis: the best is always 1, and equal costs are all 1.

    Infinity and its stand-in, the largest float, get 0. Minus infinity gets 1. Neither sets the scale.
    """
    best, worst = cost.min(axis=-1, keepdims=True), cost.max(axis=-1, keepdims=True)
    if best.min() > -_HUGE / 2 and worst.max() < _HUGE / 2:
        return _share(worst - cost, worst - best)
    hopeless, perfect = cost >= _HUGE, cost == -np.inf
    ordinary = ~(hopeless | perfect)
    # Halving keeps differences finite, but would lose a tiny one, so it is done only where it is needed.
    large = (ordinary & (np.abs(cost) >= _HUGE / 2)).any(axis=-1, keepdims=True)
    scaled = np.where(ordinary, cost, 0.0) * np.where(large, 0.5, 1.0)
    best = scaled.min(axis=-1, keepdims=True, where=ordinary, initial=_HUGE / 2)
    worst = scaled.max(axis=-1, keepdims=True, where=ordinary, initial=-_HUGE / 2)
    share = _share(np.where(ordinary, worst - scaled, 0.0), worst - best)
    share[(worst == best) & perfect.any(axis=-1, keepdims=True) & ordinary] = 0.0
    share[hopeless & ~hopeless.all(axis=-1, keepdims=True)] = 0.0
    share[perfect] = 1.0
    return share


def quality_among(cost: Floats, near: Indices) -> tuple[Floats, Floats]:
    """Within each point's neighborhood, its own quality (N,) and that of its neighbors (N, K).

    For ordinary costs it makes one large array, where `quality` of the joined columns would make three.
    """
    others = cost[near]
    if not np.abs(cost).max() < _HUGE / 2:
        share = quality(np.column_stack([cost, others]))
        return share[:, 0], share[:, 1:]
    worst = np.maximum(others.max(axis=1), cost)
    span = worst - np.minimum(others.min(axis=1), cost)
    return _share(worst - cost, span), _share(np.subtract(worst[:, None], others, out=others), span[:, None])


def _share(part: Floats, whole: Floats) -> Floats:
    """`part` is overwritten."""
    if (whole > 0).all():
        part /= whole
        return part
    share: Floats = np.divide(part, whole, out=np.ones(part.shape), where=whole > 0)
    return share
