"""What happens to a move that leaves the box."""

from typing import Any

import numpy as np

from ..arrays import Floats
from ..frames import Term
from ..parameters import parameter
from ..search import Search

RULES = {
    "bounce": "mirror the position at the bound and reverse the velocity",
    "reflect": "mirror the position and keep the velocity, which can stall at an optimum on a bound",
    "stop": "put the position on the bound and zero the velocity",
    "clamp": "put the position on the bound and keep the velocity",
    "redraw": "draw the coordinate afresh, anywhere in its range",
    "redraw-near": "draw the coordinate afresh in the quarter next to the bound",
    "free": "let it go: the box serves only for the start",
}
BOUNCE_CHOICE = (
    "A particle bounces off a bound, so that it can settle there. The authors' code is boundary=redraw-near."
)


def boundary_parameter(default: str, paper: str | None = None) -> Any:
    return parameter(default, "What happens to a move that leaves the box.", choices=RULES, paper=paper)


def land(search: Search, aim: Floats, velocity: Floats, rule: str) -> tuple[Floats, Floats]:
    """The position and velocity after a move toward `aim`, under a rule and the problem's constraint."""
    nearest = np.minimum(np.maximum(aim, search.low), search.high)
    outside = nearest != aim
    if rule == "free" or not outside.any():
        return search.repair(aim), velocity
    if rule in ("bounce", "reflect"):
        position = np.where(outside, 2 * nearest - aim, aim)
    elif rule == "redraw":
        position = np.where(outside, search.low + search.rng.random(aim.shape) * search.width, aim)
    elif rule == "redraw-near":
        position = nearest + np.sign(nearest - aim) * search.rng.random(aim.shape) * search.width / 4
    else:
        position = nearest
    if rule in ("bounce", "stop"):
        velocity = np.where(outside, -velocity if rule == "bounce" else 0.0, velocity)
    return search.confine(position), velocity


def boundary_term(search: Search, aim: Floats, landing: Floats) -> Term:
    """The arrow from where a move was aimed to where it landed."""
    if search.constrained:
        return Term("repair", "back into the feasible set", landing - aim, correction=True)
    return Term("bounce", "back into the box", landing - aim, correction=True)
