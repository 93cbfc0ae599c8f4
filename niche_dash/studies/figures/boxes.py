"""Every run as a dot."""

import numpy as np
import pandas as pd

from ...views.layers import Json, axis
from ...views.theme import var
from ..numbers import telling_digits
from .parts import hovering, peaks_axis, plot, plot_height, variant_axis
from .variants import Variant


def boxes(variants: list[Variant], column: str) -> Json:
    """A point's `customdata` is the label of its row in the results."""
    data, title = [], column.replace("_", " ")
    for level, variant in enumerate(variants):
        values = variant.rows[column].astype(float)
        values = values[np.isfinite(values)]
        across, up = _spread(values, column == "peaks_found")
        seeds = variant.rows.loc[values.index, "seed"]
        box = {"type": "box", "y0": level, "orientation": "h", "width": 0.56, "boxpoints": False}
        box |= {"line": {"color": variant.color, "width": 1.3}, "fillcolor": var("well"), "hoverinfo": "skip"}
        points = {
            "type": "scatter",
            "mode": "markers",
            "x": across.tolist(),
            "y": (level + up).tolist(),
            "customdata": values.index.tolist(),
            "marker": {"color": variant.color, "size": 7, "line": {"color": var("surface"), "width": 0.8}},
        }
        digits = telling_digits(values)
        hover = [
            f"seed {seed}: {title} {value:.{digits}g}" for seed, value in zip(seeds, values, strict=True)
        ]
        if len(values):
            data += [box | {"x": values.tolist()}, points | hovering(variant, hover)]
    if not data:
        return {}
    scale = peaks_axis(variants) if column == "peaks_found" else axis(title, showgrid=True)
    return plot(data, plot_height(variants), xaxis=scale, yaxis=variant_axis(variants))


def _spread(values: "pd.Series[float]", whole: bool) -> tuple["pd.Series[float]", "pd.Series[float]"]:
    """Where to draw runs so that equal ones can each be clicked: in a column or, for counts, a block."""
    ties = values.groupby(values)
    place, size = ties.cumcount(), ties.transform("size")
    columns = (-(-size // 5)).clip(upper=4 if whole else 1)
    rows = -(-size // columns)
    across = (place % columns - (columns - 1) / 2) * 0.12
    return values + across, (place // columns - (rows - 1) / 2) * (0.76 / rows).clip(upper=0.12)
