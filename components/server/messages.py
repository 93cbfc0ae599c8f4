"""What the server and a worker say to each other, as pickles. No visitor's bytes are ever unpickled."""

import os
from collections.abc import Callable
from typing import NamedTuple

Task = Callable[[], object]
"""A module's function with its arguments. It returns a value, or is a generator of pieces of bytes."""

VARIABLES = "NICHE_DASH_"
DROP = "drop"
"""Tells a worker to give up its task after the next piece."""


class Order(NamedTuple):
    task: Task
    variables: dict[str, str]
    """The project's environment variables, as the server has them now."""
    skip: int = 0
    checksum: int = 0
    """The length and the CRC-32 of what an earlier start of this task has delivered."""
    first_only: bool = False


class Outcome(NamedTuple):
    """The last message about an order. Those before it are bytes."""

    finished: bool
    value: object = None
    failure: dict[str, str] | None = None


def own_variables() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name.startswith(VARIABLES)}
