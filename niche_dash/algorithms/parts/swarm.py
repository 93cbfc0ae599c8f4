"""The one swarm loop. The swarms differ in who guides whom, and in how they weigh the three pulls."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...frames import Frame, Frames, Move, Term
from ...parameters import parameter
from ...search import Search
from ...support.arrays import AnyArray, Floats, Indices, chosen_rows
from .boundaries import boundary_parameter, corrections, land, put_down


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
        solutions: tuple[Floats, Floats] | None = None,
        guides: Indices | None = None,
        links: Indices | None = None,
        signals: Mapping[str, float] | None = None,
        details: Mapping[str, AnyArray] | None = None,
    ) -> Frame:
        return search.frame(
            self.position,
            self.cost,
            best=(self.best_position, self.best_cost),
            solutions=solutions,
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


class Notes(NamedTuple):
    """What a method adds to a frame."""

    signals: Mapping[str, float] | None
    details: Mapping[str, AnyArray] | None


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
    return parameter(
        default, "Largest initial speed, as a share of the box's width.", low=0, high=1, span=(0, 1)
    )


def speed_limit_parameter(default: float) -> Any:
    return parameter(
        default,
        "Largest speed, as a share of the box's width. 0 is no limit.",
        low=0,
        high=10,
        span=(0, 1),
        live=True,
    )


@dataclass(frozen=True)
class Constricted:
    """Clerc's constricted PSO, as Li (2010) runs it: Eqs. (1) and (2) there."""

    chi: float = parameter(
        0.7298, "Constriction: damps the whole velocity.", low=0, high=1, paper=0.7298, label="χ", live=True
    )
    c1: float = parameter(
        2.05, "Pull of the particle's own best.", low=0, high=5, paper=2.05, label="c₁", live=True
    )
    c2: float = parameter(2.05, "Pull of its guide.", low=0, high=5, paper=2.05, label="c₂", live=True)
    boundary: str = boundary_parameter("bounce", paper="reflect")
    start_speed: float = start_speed_parameter(0.5)
    speed_limit: float = speed_limit_parameter(0.5)

    def weights(self, search: Search, swarm: Swarm) -> Weights:
        return Weights(self.chi, self.chi * self.c1, self.chi * self.c2, ("χ", "χ·c₁", "χ·c₂"))


INERTIA_RULE = "v ← w·v + c₁·r₁·(p − x) + c₂·r₂·(g − x)"
CONSTRICTED_RULE = "v ← χ·(v + c₁·r₁·(p − x) + c₂·r₂·(g − x))"
CONSTRICTED_CHOICES = (
    "Initial velocities are uniform within half the box's width, which is also the speed limit.",
    "A particle bounces off a bound. boundary=reflect keeps its velocity instead, which reproduces Li's "
    "tables but can stall at an optimum on a bound.",
)


def launch(search: Search, start_speed: float) -> Swarm:
    position = search.uniform()
    velocity = search.rng.uniform(-start_speed, start_speed, position.shape) * search.width
    cost = search.evaluate(position)
    return Swarm(position, cost, velocity, position, cost)


def limited(search: Search, velocity: Floats, speed_limit: float) -> Floats:
    # Even "no limit" has one, far beyond any use, so that a diverging swarm cannot overflow.
    return search.limit(velocity, speed_limit or 1e12)


def explained(
    search: Search, before: Swarm, after: Swarm, terms: tuple[Term, ...], speed_limit: float, boundary: str
) -> Swarm:
    """The swarm with the move that led to it, corrections included, if the run explains itself."""
    if not search.explain:
        return after
    wanted = _total(terms)
    step = limited(search, wanted, speed_limit)
    brake = Term("speed limit", "cut to the limit", step - wanted, correction=True)
    rest = corrections(search, before.position + step, after.position, boundary)
    return after._replace(move=Move((*terms, brake, *rest), after.position))


def forgetful(search: Search, swarm: Swarm) -> Swarm:
    """The swarm in which any point is good enough to become the best of a particle that an edit places."""
    best_cost = swarm.best_cost.copy()
    best_cost[search.placed] = np.inf
    return swarm._replace(best_cost=best_cost)


def _total(terms: tuple[Term, ...]) -> Floats:
    return sum((term.vector for term in terms[1:]), terms[0].vector)


def _moved(search: Search, swarm: Swarm, wanted: Floats, speed_limit: float, boundary: str) -> Swarm:
    step = limited(search, wanted, speed_limit)
    position, velocity = land(search, swarm.position + step, step, boundary)
    if len(search.placed):
        position, velocity = put_down(search, position, velocity)
        swarm = forgetful(search, swarm)._replace(best_position=search.place(swarm.best_position))
    cost = search.evaluate(position)
    best_position = chosen_rows(cost < swarm.best_cost, position, swarm.best_position)
    return Swarm(position, cost, velocity, best_position, np.minimum(cost, swarm.best_cost))


def advance(
    search: Search, swarm: Swarm, terms: tuple[Term, ...], speed_limit: float, boundary: str
) -> Swarm:
    """Move by the sum of the terms, evaluate, and keep each strict improvement as a personal best."""
    after = _moved(search, swarm, _total(terms), speed_limit, boundary)
    return explained(search, swarm, after, terms, speed_limit, boundary)


def follow(search: Search, swarm: Swarm, guides: Indices, weights: Weights, flight: Flight) -> Swarm:
    """`advance` by the usual three terms, with fresh random numbers for every coordinate."""
    x, p = swarm.position, swarm.best_position
    drawn = search.rng.random((2, *x.shape))
    to_memory, to_guide = drawn[0], drawn[1]  # Unpacking an array is slower.
    to_memory *= weights.memory
    to_guide *= weights.guide
    inertia, memory, guide = weights.inertia * swarm.velocity, p - x, p.take(guides, axis=0) - x
    memory *= to_memory
    guide *= to_guide
    if not search.explain:
        return _moved(search, swarm, inertia + memory + guide, flight.speed_limit, flight.boundary)
    w, c1, c2 = weights.symbols
    terms = (
        Term("inertia", f"{w}·v", inertia, weights.inertia),
        Term("pull of memory", f"{c1}·r₁·(p − x)", memory, to_memory),
        Term("pull of guide", f"{c2}·r₂·(g − x)", guide, to_guide),
    )
    return advance(search, swarm, terms, flight.speed_limit, flight.boundary)


def fly(
    search: Search,
    flight: Flight,
    choose_guides: Callable[[Swarm], Indices],
    describe: Callable[[Swarm, Indices], Notes] | None = None,
    refine: Callable[[Swarm], Swarm] | None = None,
    trials: Callable[[], int] = lambda: 0,
) -> Frames:
    """Run a swarm in which each particle is drawn to its own best and to the best of its guide.

    `describe(swarm, guides)` gives a frame's notes in place of the weights' own. `refine` follows each move,
    and evaluates `trials()` points for each particle.
    """
    swarm = launch(search, flight.start_speed)
    while True:
        guides = choose_guides(swarm)
        weights = flight.weights(search, swarm)
        notes = describe(swarm, guides) if describe else weights
        yield swarm.frame(search, guides=guides, signals=notes.signals, details=notes.details)
        if search.retuned():
            continue
        search.require(search.population * (1 + trials()))
        swarm = follow(search, swarm, guides, weights, flight)
        if refine:
            swarm = refine(swarm)
