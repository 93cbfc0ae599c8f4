"""The `niche-dash` command."""

import sys

import waitress

from .application import create_app


def main() -> None:
    waitress.serve(create_app().server, host="127.0.0.1", port=int(sys.argv[-1]), threads=16)
