import math

import numpy as np
import pytest

import niche_dash as nd
from niche_dash.support.spatial import seeds


def hills(maximize):
    """Two global and two local cones, so that a point's value says little about its nearest peak."""
    centers, heights = np.array([(1, 1), (3, 3), (1, 3), (1.6, 1)]), np.array([10, 10, 9.5, 9])
    sign = 1 if maximize else -1
    return nd.Problem(
        lambda x: sign * (heights - 2 * np.linalg.norm(x - centers, axis=1)).max(),
        [(0, 4)] * 2,
        maximize,
        global_optima=centers[:2],
        local_optima=centers[2:],
    )


def plain_seeds(points, cost, radius):
    kept = []
    for i in sorted(range(len(points)), key=lambda i: cost[i]):
        if all(math.dist(points[i], points[j]) > radius for j in kept):
            kept.append(i)
    return kept


def plain_count(problem, points, fitness, rule, peaks, accuracy, radius):
    sign = 1 if problem.maximize else -1
    points, height = points[~np.isnan(fitness)], sign * fitness[~np.isnan(fitness)]
    tops = sign * problem.peak_values
    wanted = 4 if peaks == "all" and rule != "cec2013" else 2
    judged = plain_seeds(points, -height, radius) if rule in ("li", "cec2013") else range(len(points))
    if rule == "cec2013":
        return min(2, sum(abs(height[i] - 10) <= accuracy for i in judged))
    found = set()
    for i in judged:
        k = min(range(wanted if rule == "li" else 4), key=lambda k: math.dist(points[i], problem.peaks[k]))
        close = abs(height[i] - tops[k]) <= accuracy
        if rule == "ngsa":
            close = height[i] >= tops[k] - accuracy * abs(tops[k])
        if close and k < wanted and (rule != "nearest" or math.dist(points[i], problem.peaks[k]) <= radius):
            found.add(k)
    return len(found)


@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("peaks", ["global", "all"])
@pytest.mark.parametrize("rule", ["nearest", "li", "ngsa", "cec2013"])
def test_each_rule_is_its_definition(rule, peaks, maximize):
    problem, rng, counts = hills(maximize), np.random.default_rng(0), set()
    for _ in range(60):
        size = rng.integers(0, 70)
        points = problem.peaks[rng.integers(4, size=size)] + rng.normal(0, 0.4, (size, 2))
        fitness = np.where(rng.random(size) < 0.1, np.nan, problem(points))
        accuracy = rng.uniform(0, 0.1 if rule == "ngsa" else 1)
        values = {"rule": rule, "peaks": peaks, "accuracy": accuracy, "radius": rng.uniform(0.05, 0.8)}
        counts.add(count := nd.Counting.read(problem, values).count(points, fitness))
        assert count == plain_count(problem, points, fitness, **values)
    assert len(counts) >= 3


@pytest.mark.parametrize("radius", [0, 1, 2.5])
def test_seeds_of_many_points_with_ties(radius):
    rng = np.random.default_rng(1)
    points, cost = rng.integers(20, size=(300, 2)).astype(float), rng.integers(30, size=300).astype(float)
    assert seeds(points, cost, radius).tolist() == plain_seeds(points, cost, radius)


def test_a_point_on_a_higher_slope_does_not_find_a_local_peak():
    problem, point = hills(True), np.array([[1.31, 1.0]])
    counting = nd.Counting.read(problem, {"peaks": "all", "accuracy": 0.01, "radius": 0.5})
    assert problem(point) > problem.peak_values[3]
    assert counting.count(point, problem(point)) == 0


def test_nothing_is_found_where_nothing_is_known():
    counting = nd.Counting.read(nd.Problem(sum, [(0, 1)]))
    assert (counting.total, counting.count(np.zeros((3, 1)), np.zeros(3))) == (0, 0)


@pytest.mark.parametrize("rule", ["nearest", "ngsa"])
def test_a_count_does_not_depend_on_the_variables_units(rule):
    def count(formula, bounds, unit):
        problem = nd.Problem.from_formula(formula, bounds, maximize=True)
        points = unit * np.array([(np.pi / 2, 0.01), (np.pi / 2, -0.01), (3 * np.pi / 2, np.pi)])
        counting = nd.Counting.read(problem, {"rule": rule})
        found = problem.peaks[counting.found(points, problem(points))] / unit
        return sorted((found / np.pi).round(2).tolist())

    square = count("sin(x) cos(y)", "0..10, -5..5", 1)
    assert square == [[0.5, 0], [1.5, 1]]
    assert count("sin(10000x) cos(y/100)", "0..0.001, -500..500", np.array([1e-4, 100])) == square


def test_a_peak_is_not_credited_for_its_neighbor_across_a_sliver():
    peaks = np.array([(0.0002, 1e-6), (0.0008, -1e-6)])
    problem = nd.Problem(lambda x: 1.0, [(0, 0.001), (-500, 500)], True, global_optima=peaks)
    points = np.array([(0.0002, 1.0), (0.0002, -1.0)])
    assert nd.Counting.read(problem).found(points, np.ones(2)).tolist() == [True, False]
    assert not nd.Counting.read(problem).caution
    for rule in ("li", "cec2013"):
        assert "within the radius" in nd.Counting.read(problem, {"rule": rule}).caution
        assert not nd.Counting.read(problem, {"rule": rule, "radius": 1e-4}).caution
