"""The routes that the player calls. Each takes a page's own query."""

import io
import math
import zipfile
from collections.abc import Callable, Iterable

from flask import Blueprint, Response, jsonify, request

from niche_dash import export
from niche_dash.parameters import SettingsError, unknown
from niche_dash.runs import run_settings
from niche_dash.settings import Settings
from niche_dash.views import terrain
from niche_dash.views.show import Show
from niche_dash.views.standalone import standalone_html
from niche_dash.views.stream import records

api = Blueprint("api", __name__)


def requested_show() -> Show:
    return Show.read(request.args.items(multi=True))


@api.errorhandler(SettingsError)
def refuse(error: SettingsError) -> tuple[Response, int]:
    return jsonify(errors=error.messages), 400


@api.get("/api/run")
def run() -> Response:
    return Response(records(requested_show()), mimetype="application/octet-stream")


@api.get("/api/landscape/<window>")
def landscape(window: str) -> Response:
    """The contour map of a zoomed window, `left,right,bottom,top`, cut to the box."""
    show = requested_show()
    problem = show.runs[0].problem
    try:
        across, up = show.plane
        asked = [float(end) for end in window.split(",")]
        box = terrain.whole(problem, across, up)
        left, right, bottom, top = (cut(*ends) for cut, *ends in zip((max, min) * 2, asked, box, strict=True))
    except ValueError:
        left = right = bottom = top = math.nan
    if not (left < right and bottom < top):
        raise SettingsError({"window": "window must be left,right,bottom,top, and overlap the box of a map."})
    return jsonify(terrain.contour_map(problem, across, up, (left, right, bottom, top)))


_FILES: dict[str, tuple[str, Callable[[Settings, Show], Iterable[str]]]] = {
    "optima": ("_optima.csv", lambda run, _: [export.optima_csv(run_settings(run, history=False))]),
    "history": ("_history.csv", lambda run, _: export.history_csv(run.steps())),
    "settings": (".json", lambda run, show: [export.settings_json(run, show.counting)]),
    "python": (".py", lambda run, _: [export.python_snippet(run)]),
}


@api.get("/api/export/<kind>")
def download(kind: str) -> Response:
    """A file for the run. For a comparison, the player holds all runs, and the other files come as a ZIP."""
    show = requested_show()
    stem = "comparison_" * (len(show.runs) > 1) + export.file_stem(show.runs[0])
    if kind == "html":
        return _attachment([standalone_html(show)], f"{stem}.html")
    if kind not in _FILES:
        raise unknown("export", kind, ["html", *_FILES])
    ending, write = _FILES[kind]
    if len(show.runs) == 1:
        return _attachment(write(show.runs[0], show), stem + ending)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for place, settings in enumerate(show.runs, start=1):
            with archive.open(f"{place}_{export.file_stem(settings)}{ending}", "w") as file:
                file.writelines(text.encode() for text in write(settings, show))
    return _attachment([packed.getvalue()], f"{stem}_{kind}.zip")


def _attachment(body: Iterable[str] | Iterable[bytes], name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(body, mimetype="application/octet-stream", headers=headers)
