"""Costs as masses, charges and shares of a roulette wheel."""

import numpy as np

from ...support.arrays import Floats

_HUGE = np.finfo(np.float64).max


def quality(cost: Floats) -> Floats:
    """(worst − cost) / (worst − best) along the last axis: the best is always 1, and equal costs are all 1.

    Infinity and its stand-in, the largest float, get 0. Minus infinity gets 1. Neither sets the scale.
    """
    best, worst = cost.min(axis=-1, keepdims=True), cost.max(axis=-1, keepdims=True)
    if _ordinary(best, worst):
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


def quality_among(own: Floats, others: Floats) -> tuple[Floats, Floats]:
    """`quality` of costs (n,) and their neighbors' (n, K), row by row, without joining the two.

    `others` is overwritten.
    """
    # On short rows, `reduceat` takes half the time of `max` and `min`.
    flat, starts = others.ravel(), np.arange(0, others.size, others.shape[1])
    best = np.minimum(np.minimum.reduceat(flat, starts), own)
    worst = np.maximum(np.maximum.reduceat(flat, starts), own)
    if not _ordinary(best, worst):
        share = quality(np.column_stack([own, others]))
        return share[:, 0], share[:, 1:]
    span = worst - best
    return _share(worst - own, span), _share(np.subtract(worst[:, None], others, out=others), span[:, None])


def _ordinary(best: Floats, worst: Floats) -> bool:
    return bool(best.min() > -_HUGE / 2 and worst.max() < _HUGE / 2)


def _share(part: Floats, whole: Floats) -> Floats:
    """`part` is overwritten."""
    if (whole > 0).all():
        part /= whole
        return part
    share: Floats = np.divide(part, whole, out=np.ones(part.shape), where=whole > 0)
    return share
