"""Niche Dash: a stepping optimizer engine for seeing and studying niching."""

from .algorithms import ALGORITHMS, Overlay, algorithm
from .counting import Counting
from .frames import Frame, Frames, Move, Term
from .measures import Measures, measure
from .own_problems import register_problem
from .parameters import SettingsError, parameter
from .plugins import load as load_plugins
from .problems import PROBLEMS, Problem, get_problem
from .result import Result
from .runs import run, steps
from .search import Search

__all__ = [
    "ALGORITHMS",
    "PROBLEMS",
    "Counting",
    "Frame",
    "Frames",
    "Measures",
    "Move",
    "Overlay",
    "Problem",
    "Result",
    "Search",
    "SettingsError",
    "Term",
    "algorithm",
    "get_problem",
    "load_plugins",
    "measure",
    "parameter",
    "register_problem",
    "run",
    "steps",
]
