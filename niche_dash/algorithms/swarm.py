"""The one swarm loop. The swarms differ in who guides whom, and in how they weigh the three pulls."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..arrays import AnyArray, Floats, Indices
from ..frames import Frame, Frames, Move, Term
from ..parameters import parameter
from ..search import Search
from .boundaries import boundary_parameter, boundary_term, land


class Swarm(NamedTuple):
    position: Floats
    cost: Floats
    velocity: Floats
    best_position: Floats
    best_cost: Floats
    move: Move | None = None

    def frame(
        self,
        search: Search,
        *,
        guides: Indices | None = None,
        links: Indices | None = None,
        signals: Mapping[str, float] | None = None,
        details: Mapping[str, AnyArray] | None = None,
    ) -> Frame:
        return search.frame(
            self.position,
            self.cost,
            best=(self.best_position, self.best_cost),
            guides=guides,
            links=links,
            signals=signals,
            details=details,
            move=self.move,
        )


class Weights(NamedTuple):
    """v ← inertia·v + memory·r₁·(p − x) + guide·r₂·(g − x), and how the method's paper writes each weight."""

    inertia: float
    memory: float
    guide: float
    symbols: tuple[str, str, str] = ("w", "c₁", "c₂")
    signals: Mapping[str, float] | None = None
    details: Mapping[str, AnyArray] | None = None


class Flight(Protocol):
    """The parameters that `fly` needs. Speeds are shares of the box's width; a limit of 0 is no limit."""

    @property
    def start_speed(self) -> float: ...
    @property
    def speed_limit(self) -> float: ...
    @property
    def boundary(self) -> str: ...
    def weights(self, search: Search, swarm: Swarm) -> Weights: ...


def start_speed_parameter(default: float) -> Any:
    return parameter(default, "Largest initial speed, as a share of the box's width.", low=0, high=1)


def speed_limit_parameter(default: float) -> Any:
    return parameter(default, "Largest speed, as a share of the box's width. 0 is no limit.", low=0, high=10)


@dataclass(frozen=True)
class Constricted:
    """Clerc's constricted PSO, as Li runs it."""

    chi: float = parameter(
        0.7298, "Constriction: damps the whole velocity.", low=0, high=1, paper=0.7298, label="χ"
    )
    c1: float = parameter(2.05, "Pull of the particle's own best.", low=0, high=5, paper=2.05, label="c₁")
    c2: float = parameter(2.05, "Pull of its guide.", low=0, high=5, paper=2.05, label="c₂")
    start_speed: float = start_speed_parameter(0.5)
    speed_limit: float = speed_limit_parameter(0.5)
    boundary: str = boundary_parameter("bounce", paper="reflect")

    def weights(self, search: Search, swarm: Swarm) -> Weights:
        return Weights(self.chi, self.chi * self.c1, self.chi * self.c2, ("χ", "χ·c₁", "χ·c₂"))


CONSTRICTED_RULE = "v ← χ·(v + c₁·r₁·(p − x) + c₂·r₂·(g − x))"
CONSTRICTED_CHOICES = (
    "Initial velocities are uniform within half the box's width, which is also the speed limit.",
    "A particle bounces off a bound. boundary=reflect keeps its velocity instead, which reproduces Li's tables "
    "but can stall at an optimum on a bound.",
)


def launch(search: Search, start_speed: float) -> Swarm:
    position = search.uniform()
    velocity = search.rng.uniform(-start_speed, start_speed, position.shape) * search.width
    cost = search.evaluate(position)
    return Swarm(position, cost, velocity, position, cost)


def pulls(search: Search, swarm: Swarm, guide_position: Floats, weights: Weights) -> tuple[Term, ...]:
    """The three terms of the velocity update, with fresh random numbers for every coordinate."""
    r1, r2 = search.rng.random((2, *swarm.position.shape))
    memory, guide = weights.memory * r1, weights.guide * r2
    w, c1, c2 = weights.symbols
    return (
        Term("inertia", f"{w}·v", weights.inertia * swarm.velocity, weights.inertia),
        Term("pull of memory", f"{c1}·r₁·(p − x)", memory * (swarm.best_position - swarm.position), memory),
        Term("pull of guide", f"{c2}·r₂·(g − x)", guide * (guide_position - swarm.position), guide),
    )


def advance(
    search: Search, swarm: Swarm, terms: tuple[Term, ...], speed_limit: float, boundary: str
) -> Swarm:
    """Move by the sum of the terms, evaluate, and keep each strict improvement as a personal best."""
    wanted = sum((term.vector for term in terms[1:]), terms[0].vector)
    # Even "no limit" has one, far beyond any use, so that a diverging swarm cannot overflow.
    limit = (speed_limit or 1e12) * search.width
    limited = np.minimum(np.maximum(wanted, -limit), limit)
    aim = swarm.position + limited
    position, velocity = land(search, aim, limited, boundary)
    cost = search.evaluate(position)
    improved = cost < swarm.best_cost
    move = None
    if search.explain:
        brake = Term("speed limit", "cut to the limit", limited - wanted, correction=True)
        move = Move((*terms, brake, boundary_term(search, aim, position)), position)
    best_position = np.where(improved[:, None], position, swarm.best_position)
    return Swarm(position, cost, velocity, best_position, np.minimum(cost, swarm.best_cost), move)


def fly(search: Search, flight: Flight, choose_guides: Callable[[Swarm], Indices]) -> Frames:
    """Run a swarm in which each particle is drawn to its own best and to the best of its guide."""
    swarm = launch(search, flight.start_speed)
    while True:
        guides = choose_guides(swarm)
        weights = flight.weights(search, swarm)
        yield swarm.frame(search, guides=guides, signals=weights.signals, details=weights.details)
        terms = pulls(search, swarm, swarm.best_position.take(guides, axis=0), weights)
        swarm = advance(search, swarm, terms, flight.speed_limit, flight.boundary)
