import re

import numpy as np
import pytest

import niche_dash as nd
from niche_dash.support.digits import digits_for


@pytest.mark.parametrize(
    ("values", "digits"),
    [
        ([-6, 6], 6),
        ([0.25, 10], 6),
        ([1000, 1001], 9),
        ([-47.37, -47.36], 9),
        ([1e-20, 1.0002e-20, np.nan, np.inf], 9),
        ([1e16, 1e16 + 2], 15),
        ([-1.7e308, 1.7e308], 6),
        ([5, 5], 6),
        ([np.nan], 6),
    ],
)
def test_shared_leading_digits_come_on_top_of_six(values, digits):
    assert digits_for(np.array(values, dtype=float)) == digits


def far_out(x):
    return 1e6 + np.sin(x[0]) + 0.1 * (x[0] - 1e6)


def test_a_printed_result_tells_apart_optima_far_from_zero():
    result = nd.find_optima(far_out, [(1e6, 1e6 + 20)], seed=1)
    rows = np.array(re.findall(r"(?m)^ *([\d.]+) +([\d.]+) +\d+ *$", repr(result)), dtype=float)
    assert len(rows) >= 3
    assert rows == pytest.approx(result.optima.to_numpy()[:, :2], abs=0.005, rel=0)


def test_a_figures_table_tells_apart_optima_far_from_zero():
    result = nd.run("dnb-fpso", nd.Problem(far_out, [(1e6, 1e6 + 20)]), population=20, iterations=10)
    cells = result.figure("optima").data[0].cells
    for column in (1, 2):
        values, spec = cells.values[column], cells.format[column].replace("~", "")
        assert [float(format(value, spec)) for value in values] == pytest.approx(values, abs=0.001, rel=0)
