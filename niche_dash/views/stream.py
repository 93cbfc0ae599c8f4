"""The frame stream that the player reads. The encoding is private.

A record is two little-endian 32-bit lengths, a JSON head, and the arrays that the head lists, each padded
to eight bytes. One `show` record comes first, then `frame` records, then `end` or `error`.

A frame's `grown` names the arrays that hold only what has been appended since the run's frame before.
"""

import base64
import heapq
import itertools
import json
import struct
from collections.abc import Iterator, Mapping

import numpy as np

from ..formulas import mathml
from ..frames import Frame, Frames
from ..problems.hills import HILLS, MOST_HILLS
from ..support.arrays import AnyArray, Floats
from .channels import SMOOTH, Channels, fixed_arrays, move_terms
from .knobs import editing
from .layers import Json
from .panels import coordinates, panels_of
from .panels.history import race_panel
from .panels.landscape import landscape_panels
from .printing import Proof
from .scene import Scene
from .show import Show

# NumPy's letters for the types that JavaScript has arrays for. Any other is sent as 32-bit integers.
_NATIVE = frozenset("dfbH")
_SHORT = 8
_PADDING = [bytes(-remainder % 8) for remainder in range(8)]


def _packed(table: Floats) -> Json:
    """A trace's table in Plotly's binary form. As digits it would take as long as the rest of an opening."""
    finite = table[np.isfinite(table)]
    size = np.abs(finite).max(initial=0)
    single = 1e-30 < size < 1e30 and size < 100 * np.ptp(finite)
    values = table.astype("<f4" if single else "<f8")
    shape = ",".join(map(str, table.shape))
    return {
        "dtype": values.dtype.str[1:],
        "bdata": base64.b64encode(values.tobytes()).decode(),
        "shape": shape,
    }


_JSON = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False, default=_packed)


def record(head: Json, arrays: Mapping[str, AnyArray] | None = None) -> bytes:
    listed, parts = [], []
    for name, array in (arrays or {}).items():
        letter = array.dtype.char
        if letter not in _NATIVE:
            array, letter = array.astype(np.int32), "i"
        listed.append((name, letter, array.size))
        parts += [array.tobytes(), _PADDING[array.nbytes % 8]]
    text = _JSON.encode(head | {"arrays": listed}).encode()
    text += b" " * (-len(text) % 8)
    return b"".join([struct.pack("<II", len(text), sum(map(len, parts))), text, *parts])


def error_record(message: str) -> bytes:
    return record({"type": "error", "message": message})


def open_scenes(show: Show) -> list[tuple[Scene, Frames]]:
    """Start each run. Its first frame shapes its scene, and is the first of the frames returned."""
    opened: list[tuple[Scene, Frames]] = []
    for place, settings in enumerate(show.runs):
        frames = settings.steps(explain=True)
        first = next(frames)
        scene = Scene(settings, show.counting, show.plane, first, place if len(show.runs) > 1 else None)
        opened.append((scene, itertools.chain([first], frames)))
    return opened


def records(show: Show, described: bool = True) -> Iterator[bytes]:
    """Compute and encode a show, record by record. The rivals of a comparison advance together."""
    opened = open_scenes(show)
    scenes = [scene for scene, _ in opened]
    if described:
        yield record(_describe(show, scenes), fixed_arrays(scenes[0]))

    def time(entry: tuple[int, Frame]) -> int:
        return entry[1].evaluations if show.pace == "evaluations" else entry[1].iteration

    numbered = [zip(itertools.repeat(place), frames) for place, (_, frames) in enumerate(opened)]
    channels = [Channels(scene) for scene in scenes]
    for place, frame in heapq.merge(*numbered, key=time):
        terms = move_terms(frame) if len(scenes) == 1 else []
        own, before = channels[place], channels[place].overlays
        arrays, grown = own(frame), _appended(before, own.overlays)
        head = {"type": "frame", "run": place, "terms": terms, "events": own.events}
        yield record(head | {"grown": list(grown)} if grown else head, arrays | grown)
    yield record({"type": "end"})


def _appended(before: Mapping[str, AnyArray], now: Mapping[str, AnyArray]) -> dict[str, AnyArray]:
    """The new ends of the arrays that only grow. An archive sent whole each time would cost the square."""
    return {
        name: array.ravel()[old.size :]
        for name, array in now.items()
        if (old := before.get(name)) is not None
        and old.size > _SHORT
        and old.dtype == array.dtype
        and array.tobytes().startswith(old.tobytes())
    }


def _describe(show: Show, scenes: list[Scene]) -> Json:
    settings, counting = show.runs[0], show.counting
    problem = settings.problem
    named = list(zip(scenes, show.names(), strict=True))
    panels = [
        panels_of(scene)
        if scene.rival is None
        else [*landscape_panels(scene), race_panel(scene, name, show.pace)]
        for scene, name in named
    ]
    only_global = counting.total < len(problem.peaks)
    return {
        "type": "show",
        "pace": show.pace,
        "length": settings.expected_iterations,
        "population": settings.population,
        "stage": json.dumps([dict(problem.address), show.plane]),
        "problem": problem.name,
        "typeset": mathml(str(problem.address["formula"])) if "formula" in problem.address else "",
        "note": problem.note,
        "smooth": SMOOTH,
        "flat": problem.dimension == 1,
        "box": problem.bounds[list(show.plane)].ravel().tolist(),
        "stretch": scenes[0].stretch,
        "hills": str(problem.address.get(HILLS, "")),
        "mostHills": MOST_HILLS,
        "peaks": {
            "total": counting.total,
            "noun": ("estimated " if problem.estimated else "")
            + ("global " if only_global else "")
            + ("peak" if counting.total == 1 else "peaks"),
            "rule": counting.description,
        },
        "runs": [
            _describe_run(
                scene, name, [Proof(show, scene, alike[run], alike) for alike in zip(*panels, strict=True)]
            )
            for run, (scene, name) in enumerate(named)
        ],
    }


def _describe_run(scene: Scene, name: str, proofs: list[Proof]) -> Json:
    readings = {"position": list(coordinates(scene).values()), "fitness": ["f"]}
    if scene.memory:
        readings |= {"personal best": list(coordinates(scene, "best_").values()), "its fitness": ["best_f"]}
    return editing(scene.settings) | {
        "name": name,
        "noun": scene.noun,
        "rule": scene.settings.algorithm.rule,
        "coordinates": coordinates(scene),
        "readings": readings,
        "anchor": scene.anchor,
        "panels": [proof.panel.describe() | {"proof": proof.describe()} for proof in proofs],
    }
