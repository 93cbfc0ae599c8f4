import math

import numpy as np
import pytest

import niche_dash as nd
from niche_dash import measures

PROBLEM = nd.Problem(
    lambda x: -min(abs(x[0] - 1), abs(x[0] - 3)),
    [(0, 4)],
    True,
    global_optima=[1, 3],
    accuracy=0.1,
    radius=0.5,
)
COUNTING = nd.Counting.read(PROBLEM)


def frames(*populations):
    search = nd.Search(PROBLEM, 2, seed=0)
    for population in populations:
        points = np.array(population, dtype=float)[:, None]
        yield search.frame(points, search.evaluate(points))


def test_a_run_that_finds_both_peaks_and_loses_one():
    run = nd.measure(frames([0, 2], [1, 2], [1, 2.2], [1, 3], [0.5, 3.05]), COUNTING)
    assert (run.count, run.total, run.peak_ratio, run.success) == (1, 2, 0.5, False)
    assert run.found.tolist() == [False, True]
    assert (run.evaluations, run.evaluations_to_all) == (10, 8)
    assert run.curve == ((2, 0), (4, 1), (8, 2), (10, 1))
    assert (run.position_error, run.best_fitness) == pytest.approx((0.275, -0.05))


def test_stopping_at_success():
    run = nd.measure(frames([0, 2], [1, 3], [0, 0]), COUNTING, stop_at_success=True)
    assert (run.success, run.evaluations) == (True, 4)


def test_no_success_without_known_peaks():
    problem = nd.Problem(lambda x: math.nan, [(0, 1)])
    run = nd.measure(nd.steps("pso", problem, iterations=1), nd.Counting.read(problem))
    assert (run.success, run.evaluations_to_all) == (False, None)
    assert np.isnan([run.peak_ratio, run.best_fitness, run.position_error]).all()


def test_measures_over_runs():
    counts = [4, 3, 4, 1]
    assert (measures.anof(counts), measures.peak_ratio(counts, 4)) == (3, 0.75)
    assert measures.success_rate(counts, 4) == 0.5
    assert measures.mean_evaluations([100, None, 300]) == 200
    assert measures.mean_evaluations([100, None, 300], budget=800) == 400
    assert math.isnan(measures.mean_evaluations([None]))


def test_the_cec_count_keeps_one_point_per_radius():
    points = np.array([[1.0], [1.001], [3.005]])
    counts = [
        measures.cec2013_count(PROBLEM, points, PROBLEM(points), a) for a in measures.CEC2013_ACCURACIES
    ]
    assert counts == [2, 2, 1, 1, 1]
