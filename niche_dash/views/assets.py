"""Where the player's files are."""

import re
from functools import cache
from importlib.resources import files
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent

ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
"""Inside the package once it is installed; beside it in a checkout."""

PLAYER_STYLES = ("icons.css", "player.css")


IMPORT = re.compile(r'(?m)^((?:import .*|\}) from )"\./([\w-]+\.js)";$')


@cache
def modules_of(entry: str) -> dict[str, str]:
    """The source of a JavaScript module and of all that it imports, by name."""
    sources, waiting = {}, [entry]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name] = (ASSETS / name).read_text(encoding="utf-8")
            waiting += [imported for _, imported in IMPORT.findall(sources[name])]
    return sources


def plotly_script() -> Path:
    """The plotly.js that the Python package ships, so that no page needs the internet."""
    return Path(str(files("plotly") / "package_data" / "plotly.min.js"))
