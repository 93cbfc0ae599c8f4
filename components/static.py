"""The files that a page loads, under an address that changes when they do."""

import hashlib
from functools import cache

from flask import Blueprint, Response, send_file, send_from_directory

from niche_dash.views.assets import ASSETS, plotly_script

static = Blueprint("files", __name__)


@cache
def _version() -> str:
    contents = (path.read_bytes() for path in sorted(ASSETS.glob("*.*")))
    return hashlib.sha256(b"".join(contents)).hexdigest()[:12]


def static_url(name: str) -> str:
    """Relative to any page of the site."""
    return f"files/{_version()}/{name}"


@static.get("/files/<version>/<name>")
def file(version: str, name: str) -> Response:
    return send_file(plotly_script()) if name == "plotly.js" else send_from_directory(ASSETS, name)
