"""SciPy's distances and k-d tree, imported on first use: they load as slowly as all the engine."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from .arrays import Floats, Indices

if TYPE_CHECKING:
    from scipy.spatial import KDTree


def cdist(
    a: Floats, b: Floats, metric: Literal["euclidean", "sqeuclidean", "chebyshev"] = "euclidean"
) -> Floats:
    from scipy.spatial import distance

    return distance.cdist(a, b, metric)


def kd_tree(points: Floats, balanced_tree: bool = True) -> "KDTree":
    from scipy.spatial import KDTree

    return KDTree(points, balanced_tree=balanced_tree)


class Nearest:
    """Finds the nearest of some fixed targets, of which there must be at least one."""

    FEW = 32
    """Up to this many, comparing with all is faster than asking a tree."""

    def __init__(self, targets: Floats) -> None:
        self._targets = targets
        self._tree = kd_tree(targets) if len(targets) > self.FEW else None

    def __call__(self, points: Floats) -> tuple[Floats, Indices]:
        """Each point's distance to its nearest target, and that target's index."""
        if self._tree:
            distance, index = self._tree.query(points)
            return np.asarray(distance), np.asarray(index)
        distances = cdist(self._targets, points)
        return distances.min(axis=0), distances.argmin(axis=0)
