import dataclasses
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import niche_dash as nd


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"population": 1}, "population must be a whole number of at least 2, not 1"),
        ({"population": 2.5}, "population .* not 2.5"),
        ({"population": True}, "population .* not True"),
        ({"iterations": -1}, "iterations .* at least 0, not -1"),
        ({"evaluations": 99}, "evaluations .* at least 100, not 99"),
        ({"seed": "x"}, "seed .* not 'x'"),
        ({"c1": float("nan")}, "c1 must be a number from 0 to 5, not nan"),
        ({"boundary": "wrap"}, "boundary must be one of bounce, .* not 'wrap'"),
        ({"c3": 1}, "c3.*Allowed: chi, c1, c2"),
        ({"radius": 1}, "radius.*Allowed: chi"),
    ],
)
def test_bad_settings_raise_at_once_with_name_value_and_range(settings, message):
    with pytest.raises(ValueError, match=message):
        nd.steps("r3pso", "himmelblau", **settings)


def test_unknown_keys_suggest_the_nearest():
    with pytest.raises(ValueError, match="Did you mean r3pso"):
        nd.run("r3ps0", "himmelblau")
    with pytest.raises(ValueError, match="Did you mean himmelblau"):
        nd.run("r3pso", "himmelbau")


@pytest.mark.parametrize("bounds", [[], [0, 1, 2], [(1, 0)], [(0, 0)], [(0, np.inf)], [(0, 1, 2)], "box"])
def test_bad_bounds_are_refused(bounds):
    with pytest.raises(ValueError, match="bounds must be"):
        nd.Problem(sum, bounds)


def test_plausible_mistakes_point_the_way():
    with pytest.raises(ValueError, match="Did you mean dnb-fpso"):
        nd.run("DNB-FPSO", "himmelblau")
    with pytest.raises(ValueError, match=r"nd.Problem\(function, bounds\)"):
        nd.run("r3pso", sum, bounds=[(0, 1)])


def test_the_catalogs_are_read_only():
    for catalog in (nd.ALGORITHMS, nd.PROBLEMS):
        with pytest.raises(TypeError):
            catalog["mine"] = None


def test_a_run_ends_at_whichever_limit_comes_first():
    def end(**limits):
        final = nd.run("r3pso", "himmelblau", population=10, **limits).final
        return final.iteration, final.evaluations

    assert end() == (100, 1010)
    assert end(iterations=0) == (0, 10)
    assert end(evaluations=59) == (4, 50)
    assert end(evaluations=500, iterations=3) == (3, 40)


def test_a_budget_gives_the_schedule_of_the_iterations_that_it_pays_for():
    by_budget, by_count = (
        nd.run("dnb-fpso", "himmelblau", **n) for n in ({"evaluations": 2150}, {"iterations": 20})
    )
    assert np.array_equal(by_budget.final.position, by_count.final.position)


def test_a_function_that_writes_into_its_argument_cannot_move_the_swarm():
    def rude(x):
        value = float(x @ x)
        x[:] = 99
        return value

    final = nd.run("pso", nd.Problem(rude, [(-1, 1)] * 2), iterations=3).final
    assert final.fitness == pytest.approx((final.position**2).sum(axis=1))


def test_without_history_memory_does_not_grow():
    def peak(iterations):
        tracemalloc.start()
        result = nd.run("r3pso", "himmelblau", iterations=iterations, history=False)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert result.frames == (result.final,)
        return used

    assert peak(1000) < 1.5 * peak(50)


@pytest.mark.parametrize(
    "code, loaded",
    [
        ("import niche_dash", []),
        ("import niche_dash as nd; nd.run", ["numpy"]),
        ("import niche_dash as nd; nd.export.table_csv, nd.algorithms.ALGORITHMS", ["numpy"]),
        ("from niche_dash import *; run, study", ["numpy", "pandas"]),
    ],
)
def test_the_engine_imports_no_dashboard_and_nothing_before_it_is_used(code, loaded):
    code += (
        "; import sys; print(sorted({'dash', 'flask', 'components', 'numpy', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == str(loaded)


def test_a_method_is_the_users_even_if_it_was_registered_before_the_rest_loaded():
    code = "from niche_dash.algorithms import algorithm; algorithm('mine')(lambda search, _: (yield))"
    code += "; from niche_dash import plugins; assert 'mine' not in plugins.BUILT_IN[0]"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    "guides, links",
    [([1, 1, 0], [[0, 1], [2, 0]]), ([[1, 2], [1, 0], [2, 2]], [[0, 1], [0, 2], [1, 0]])],
)
def test_links_are_those_of_the_guides_as_they_were_when_the_frame_was_made(guides, links):
    search, guides = nd.Search(nd.get_problem("himmelblau"), 3, 1), np.array(guides)
    frames = [search.frame(search.uniform(), np.zeros(3), guides=guides) for _ in range(3)]
    guides[:] = 0
    for frame in (
        frames[0],
        pickle.loads(pickle.dumps(frames[1])),
        dataclasses.replace(frames[2], move=None),
    ):
        assert frame.links.tolist() == links
        assert frame.links is frame.links
        assert not frame.links.flags.writeable


def test_a_read_only_view_of_guides_that_change_is_copied_too():
    search, leader = nd.Search(nd.get_problem("himmelblau"), 3, 1), np.array([2])
    frame = search.frame(search.uniform(), np.zeros(3), guides=np.broadcast_to(leader, 3))
    leader[0] = 0
    assert frame.links.tolist() == [[0, 2], [1, 2]]
