"""Where the player's files are."""

from importlib.resources import files
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent

ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
"""Inside the package once it is installed; beside it in a checkout."""

PLAYER_STYLES = ("icons.css", "player.css")


def plotly_script() -> Path:
    """The plotly.js that the Python package ships, so that no page needs the internet."""
    return Path(str(files("plotly") / "package_data" / "plotly.min.js"))
