import json

import numpy as np
import pytest
import scipy.stats

import niche_dash as nd
from niche_dash.studies import row_settings
from niche_dash.studies.figures import VIEWS, describe, figure
from niche_dash.views.theme import THEMES

RUNS = 6


@pytest.fixture(scope="module")
def results():
    problems = "himmelblau,equal-maxima,vincent:dimension=3"
    return nd.study("spso:r=6/0.1,r3pso", problems, runs=RUNS, population=24, iterations=25)


@pytest.fixture(scope="module")
def replayed(results):
    """For each run of R3PSO on Himmelblau, each frame's evaluations and the peaks that it holds."""
    counting = nd.Counting.read(nd.get_problem("himmelblau"))
    runs = [nd.steps("r3pso", "himmelblau", population=24, iterations=25, seed=s + 1) for s in range(RUNS)]
    return [{f.evaluations: counting.found(f.solutions, f.solution_fitness) for f in run} for run in runs]


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_is_a_plotly_figure_in_the_theme(results, view):
    for case in results["case"].unique():
        drawn = figure(results, view, case, theme="dark")
        assert drawn.layout.paper_bgcolor == THEMES["dark"]["surface"]
        assert "var(--" not in drawn.to_json()


def test_each_run_is_a_point_of_its_own_that_names_its_row(results):
    points = [trace for trace in describe(results, "boxes")["data"] if trace["type"] == "scatter"]
    spots = {row: (x, y) for t in points for row, x, y in zip(t["customdata"], t["x"], t["y"], strict=True)}
    assert sorted(spots) == list(results.index[results["case"] == "himmelblau"])
    assert len(set(spots.values())) == 3 * RUNS
    for row, (x, y) in spots.items():
        assert round(x) == results["peaks_found"][row]
        assert results["variant"].unique()[round(y)] == results["variant"][row]


def test_curve_and_band_follow_the_runs(results, replayed):
    band, line = describe(results, "curves")["data"][2::3]
    assert line["name"] == "R3PSO"
    for i, spent in enumerate(line["x"]):
        held = [next((run[at].sum() for at in reversed(run) if at <= spent), 0) for run in replayed]
        high = np.mean(held) + scipy.stats.t.ppf(0.975, RUNS - 1) * scipy.stats.sem(held)
        assert line["y"][i] == pytest.approx(np.mean(held))
        assert band["y"][i] == pytest.approx(min(high, 4), abs=1e-3)
    assert line["y"][-1] > 0


def test_the_map_shows_the_share_of_runs_at_each_peak(results, replayed):
    peaks = describe(results, "peaks")["data"][2]
    assert np.column_stack([peaks["x"], peaks["y"]]) == pytest.approx(nd.get_problem("himmelblau").peaks)
    assert peaks["marker"]["color"] == pytest.approx(np.mean([run[max(run)] for run in replayed], axis=0))


def test_without_a_landscape_to_draw_the_map_is_a_grid(results):
    foreign = results.assign(settings=results["settings"].str.replace("himmelblau", "theirs"))
    for rows, case, total in ((results, "vincent:dimension=3", 216), (foreign, "himmelblau", 4)):
        (grid,) = describe(rows, "peaks", case)["data"]
        means = rows[rows["case"] == case].groupby("variant", sort=False)["peaks_found"].mean()
        assert np.shape(grid["z"]) == (3, total)
        assert np.sum(grid["z"], axis=1) == pytest.approx(means.to_numpy(float))


def test_the_sweep_is_in_order_and_others_are_levels(results):
    swept, level = describe(results, "sweep", "equal-maxima")["data"]
    rates = results[results["case"] == "equal-maxima"].groupby("variant")["success"].mean()
    assert (swept["name"], swept["x"]) == ("SPSO", [0.1, 6])
    assert swept["y"] == [rates["spso:r=0.1"], rates["spso:r=6"]]
    assert level["y"] == [rates["r3pso"]] * 2
    with pytest.raises(ValueError, match="differ in a setting"):
        figure(results[results["variant"] != "spso:r=6"], "sweep")


def test_words_can_be_swept():
    rows = nd.study("r3pso:boundary=stop/bounce", "himmelblau", runs=1, population=9, iterations=2)
    assert row_settings(rows.iloc[0])["boundary"] == "stop"
    assert figure(rows, "sweep").layout.xaxis.ticktext == ("stop", "bounce")


@pytest.mark.parametrize("name", ["<a href='x'>b</a>", "var(--nothing)", "$x$"])
def test_a_name_stays_text(results, name):
    renamed = results.assign(variant=results["variant"].replace("r3pso", name))
    for view in VIEWS:
        assert name not in json.dumps(figure(renamed, view).to_dict())


def test_failed_runs_are_left_out(results):
    failed = results.assign(error=np.where(results["variant"] == "r3pso", "boom", ""))
    assert figure(failed, "boxes").layout.yaxis.ticktext == ("SPSO, r = 6", "SPSO, r = 0.1")
    assert not any(describe(results.assign(error="boom"), view) for view in VIEWS)
