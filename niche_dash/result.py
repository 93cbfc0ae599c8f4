"""A finished run."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from .frames import Frame
from .settings import Settings

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    settings: Settings
    frames: tuple[Frame, ...]
    """Every frame or, for a run without history, the last alone."""

    @property
    def final(self) -> Frame:
        return self.frames[-1]

    @cached_property
    def optima(self) -> "pd.DataFrame":
        """The distinct optima among the final solutions, best first. It needs no known answers."""
        from .optima import optima_table

        return optima_table(self.settings.problem, self.final.solutions, self.final.solution_fitness)
