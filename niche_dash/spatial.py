"""SciPy's distances and k-d tree, imported on first use: they take as long to load as the rest of the engine."""

from typing import TYPE_CHECKING, Literal

from .arrays import Floats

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
