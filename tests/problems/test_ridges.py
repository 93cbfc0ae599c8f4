import numpy as np
import pytest
from scipy.spatial.distance import cdist

import niche_dash as nd

RINGS = nd.Problem.from_formula("sin(sqrt(x^2+y^2))", "-10..10", maximize=True)


def ring(radius, count=50):
    angle = np.linspace(0, 2 * np.pi, count)
    return radius * np.column_stack([np.cos(angle), np.sin(angle)])


@pytest.mark.parametrize("rule", ["nearest", "li", "ngsa", "cec2013"])
@pytest.mark.parametrize("radius", [np.pi / 2, 5 * np.pi / 2])
def test_solutions_on_one_ring_find_that_ring_and_no_other(rule, radius):
    counting, points = nd.Counting.read(RINGS, {"rule": rule}), ring(radius)
    found = RINGS.peaks[counting.found(points, RINGS(points))]
    assert np.hypot(*found.T) == pytest.approx([radius], abs=1e-5)
    assert counting.count(points, RINGS(points)) == 1


def test_a_small_radius_still_reaches_every_part_of_a_ring():
    counting, points = nd.Counting.read(RINGS, {"radius": 1e-6}), ring(5 * np.pi / 2, 500)
    assert len(counting.credits(points, RINGS(points))[0]) == 500


@pytest.mark.parametrize("radius", [np.pi / 2, 5 * np.pi / 2])
def test_a_ring_is_outlined_all_the_way_round(radius):
    peak = int(np.abs(np.hypot(*RINGS.peaks.T) - radius).argmin())
    lines = RINGS.ridges[peak].outline
    assert np.hypot(*np.concatenate(lines).T) == pytest.approx(radius, abs=1e-4)
    length = sum(np.hypot(*np.diff(line, axis=0).T).sum() for line in lines)
    assert length == pytest.approx(2 * np.pi * radius, rel=0.03)


@pytest.mark.parametrize(
    ("formula", "bounds", "on", "off"),
    [
        ("floor(x) + floor(y)", "-3..4.5", [[4.01, 4.49], [4.3, 4.2]], [3.9, 4.2]),
        ("min(1, 5 - x^2)", "-4..4", [[-1.99], [0.3], [2]], [2.5]),
        ("-√(1 - x² - y²)", "-2..2", [[0, 1], [-1, 0], [0, -1]], [0, 0.9]),
        ("-|y - x^2|", "-2..2", [[-1.25, 1.5625], [0.5, 0.25]], [0, 1]),
        ("-x^2 y^2", "-1..1", [[0, 0.9], [-0.7, 0]], [0.5, 0.5]),
        ("x", "0..1, 0..100", [[1, 0], [1, 77]], [0.9, 50]),
    ],
)
def test_plateaus_creases_and_edges(formula, bounds, on, off):
    problem = nd.Problem.from_formula(formula, bounds, maximize=True)
    points = np.array([*on, off], dtype=float)
    assert nd.Counting.read(problem).credits(points, problem(points))[0].tolist() == list(range(len(on)))


@pytest.mark.parametrize(
    ("formula", "arcs", "on", "slopes"),
    [
        ("√(1 - x² - y²) x y", 2, [[-0.6, 0.8], [0.8, -0.6]], [[0, 0], [0.5, 0], [0, -0.7]]),
        ("(x² + y² - 1)² x", 1, [[-1, 0]], [[1, 0], [0, 0], [0, 1.6]]),
    ],
)
def test_a_ridge_ends_where_its_level_runs_on_beside_better_ground(formula, arcs, on, slopes):
    problem = nd.Problem.from_formula(formula, "-2..2", maximize=True)
    ridges = [ridge.points for ridge in problem.ridges.values()]
    assert len(ridges) == arcs
    assert cdist(on, np.vstack(ridges)).min(axis=1).max() < 0.02
    assert cdist(slopes, np.vstack(ridges)).min() > 0.25
